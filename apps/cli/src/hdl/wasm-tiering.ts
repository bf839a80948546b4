import { setFlagsFromString } from 'node:v8';

/**
 * Yosys is large and most of it runs briefly. At V8's default budget of 1,800,000, optimising the
 * lukewarm functions costs more processor time than it saves. Call before Yosys is loaded.
 */
export function optimiseOnlyHotWasm(): void {
  setFlagsFromString('--wasm-tiering-budget=100000000');
}
