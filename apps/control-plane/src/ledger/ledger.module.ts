import { Global, Module } from '@nestjs/common';
import { ChangeFeed } from './change-feed.js';
import { Leadership } from './leadership.js';
import { Ledger } from './ledger.js';

@Global()
@Module({ providers: [Ledger, ChangeFeed, Leadership], exports: [Ledger, ChangeFeed, Leadership] })
export class LedgerModule {}
