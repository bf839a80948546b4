// The shell's side of an AXI4-Lite transaction (Arm IHI 0022), one clock cycle at a time.
import { VIRTUAL_ROUTING } from '#bitstream/devices';
import { BUS_TIMEOUT_CYCLES, type BusResult } from '../circuit.js';

const { shellInputs: IN, shellOutputs: OUT } = VIRTUAL_ROUTING;
/** The bit that SLVERR and DECERR have in common. */
const RESPONSE_ERROR = 0b10;

type Bus = readonly number[];

/** A circuit's pins. */
export interface Pins {
  drive(bus: Bus, value: number): void;
  /** Runs one cycle, after which `sampled` gives the outputs as they were at its rising edge. */
  cycle(): void;
  sampled(bus: Bus): number;
}

interface Transaction {
  requests: { valid: Bus; ready: Bus }[];
  response: { valid: Bus; ready: Bus; code: Bus; data: Bus };
}

const WRITE: Transaction = {
  requests: [
    { valid: IN.AWVALID, ready: OUT.AWREADY },
    { valid: IN.WVALID, ready: OUT.WREADY },
  ],
  response: { valid: OUT.BVALID, ready: IN.BREADY, code: OUT.BRESP, data: [] },
};
const READ: Transaction = {
  requests: [{ valid: IN.ARVALID, ready: OUT.ARREADY }],
  response: { valid: OUT.RVALID, ready: IN.RREADY, code: OUT.RRESP, data: OUT.RDATA },
};

function transact(pins: Pins, { requests, response }: Transaction): BusResult {
  let open = requests;
  pins.drive(response.ready, 1);
  for (let cycles = 1; cycles <= BUS_TIMEOUT_CYCLES; cycles++) {
    for (const request of requests) pins.drive(request.valid, Number(open.includes(request)));
    pins.cycle();
    open = open.filter(({ ready }) => !pins.sampled(ready));
    if (open.length > 0 || !pins.sampled(response.valid)) continue;
    return pins.sampled(response.code) & RESPONSE_ERROR
      ? { status: 'error', value: 0, cycles }
      : { status: 'ok', value: pins.sampled(response.data), cycles };
  }
  return { status: 'timeout', value: 0, cycles: BUS_TIMEOUT_CYCLES };
}

export function axiRead(pins: Pins, address: number): BusResult {
  pins.drive(IN.ARADDR, address);
  return transact(pins, READ);
}

export function axiWrite(pins: Pins, address: number, value: number): BusResult {
  pins.drive(IN.AWADDR, address);
  pins.drive(IN.WDATA, value);
  return transact(pins, WRITE);
}
