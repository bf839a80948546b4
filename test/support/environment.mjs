// Jest's global object is a proxy, so each mention of `Math` in a hot loop calls out of compiled
// code. A constant of the same name in the script scope is found first, and costs nothing.
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

/** Only what no test replaces: fake timers swap `Date`, `performance` and the timers. */
const BUILT_INS = `
  Array, ArrayBuffer, BigInt, Boolean, Buffer, DataView, Float64Array, Int8Array, Int16Array,
  Int32Array, JSON, Map, Math, Number, Object, Set, String, Symbol, Uint8Array, Uint16Array,
  Uint32Array`;

export default class FastGlobals extends TestEnvironment {
  async setup() {
    await super.setup();
    runInContext(`const { ${BUILT_INS} } = globalThis;`, this.getVmContext());
  }
}
