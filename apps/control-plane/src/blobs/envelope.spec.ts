import { createHmac, randomBytes, webcrypto } from 'node:crypto';
import { seal, unseal } from './envelope.js';

const key = randomBytes(32);
const bytes = Buffer.from('the state of a circuit');
const sealed = seal(key, 'a', bytes);

test('Web Crypto opens an envelope by its documented layout', async () => {
  const prefix = Buffer.from('HSE\x01\xfe', 'latin1');
  expect(sealed.subarray(0, 5)).toEqual(prefix);
  const derived = createHmac('sha256', key).update(prefix).update('a').digest();
  const aes = await webcrypto.subtle.importKey('raw', derived, 'AES-GCM', false, ['decrypt']);
  const cipher = { name: 'AES-GCM', iv: sealed.subarray(5, 17) };
  expect(Buffer.from(await webcrypto.subtle.decrypt(cipher, aes, sealed.subarray(17)))).toEqual(
    bytes,
  );
});

test('it opens only with its key and context, and is never the same twice', () => {
  expect(unseal(key, 'a', sealed)).toEqual(bytes);
  expect(unseal(key, 'b', sealed)).toBeUndefined();
  expect(unseal(randomBytes(32), 'a', sealed)).toBeUndefined();
  expect(seal(key, 'a', bytes)).not.toEqual(sealed);
});

test('every flipped bit and every cut reads as damage', () => {
  for (let bit = 0; bit < sealed.length * 8; bit++) {
    const copy = Buffer.from(sealed);
    copy[bit >> 3] ^= 1 << (bit & 7);
    expect(unseal(key, 'a', copy)).toBeUndefined();
    expect(unseal(key, 'a', sealed.subarray(0, bit >> 3))).toBeUndefined();
  }
});

test('a newer format is refused as such', () => {
  const newer = Buffer.concat([Buffer.from('HSE\x02\xfd', 'latin1'), sealed.subarray(5)]);
  expect(() => unseal(key, 'a', newer)).toThrow(/format 2.*Upgrade/);
});
