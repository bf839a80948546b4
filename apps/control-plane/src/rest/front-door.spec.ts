import 'reflect-metadata';
import { Controller, Get, Module } from '@nestjs/common';
import { DiscoveryModule, NestFactory } from '@nestjs/core';
import { FrontDoor } from './front-door.js';

async function openWith(...controllers) {
  @Module({ imports: [DiscoveryModule], controllers, providers: [FrontDoor] })
  class Service {}
  const app = await NestFactory.createApplicationContext(Service, {
    logger: false,
    abortOnError: false,
  });
  app.get(FrontDoor).open(app);
}

test('a handler under /api without roles stops the start', async () => {
  @Controller('api/v1')
  class Careless {
    @Get('jobs')
    list() {
      return [];
    }
  }
  await expect(openWith(Careless)).rejects.toThrow('Careless.list needs @Rest');
});

test('a route without a handler stops the start', async () => {
  await expect(openWith()).rejects.toThrow('get /jobs has no handler');
});
