import { parseAddresses } from './address.js';

test.each([
  ['', '127.0.0.1:7420'],
  ['localhost', 'localhost:7420'],
  [' grpc://localhost:80\n', 'localhost:80'],
  ['HTTP://127.0.0.1:9000/', '127.0.0.1:9000'],
  ['a:1, grpc://b,a:1,', 'a:1 b:7420'],
  ['[::1]:9000', '[::1]:9000'],
  ['https://a, GRPCS://b', 'grpcs://a:443 grpcs://b:7420'],
])('%j means %s', (url, address) => {
  expect(parseAddresses(url)).toEqual(address.split(' '));
});

test.each([
  'ftp://localhost:1',
  'localhost:0',
  'localhost:70000',
  'localhost:1/path',
  'a b',
  'a,b:0',
  ',',
])('%j is refused with the remedy', (url) => {
  expect(() => parseAddresses(url)).toThrow(/HOTSEAT_URL to HOST:PORT/);
});
