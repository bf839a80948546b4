// The shadow of a block RAM's contents (UG473). Both of the RAM's ports may be in use in every
// cycle, so the shadow catches up from a mirror, which only takes writes.
import { HotseatError } from '#errors';
import {
  ADDED,
  busOf,
  constant,
  digitsOf,
  numberOf,
  pinOf,
  textOf,
  type Cell,
  type Gates,
} from '../../circuit/index.js';
import { HIGH, LOW, type Net } from '../../netlist.js';
import { halvesOf } from '../reveal/block-ram.js';
import { SIDES, type Letter } from '../scan/ram-ports.js';
import { resynchronise, type Resync } from './resync.js';

const IDLE = (['registerEnable', 'reset', 'registerReset'] as const).flatMap((pin) => [
  SIDES.A[pin],
  SIDES.B[pin],
]);
/** Places in a side's lists of pins. */
const [DATA, PARITY] = [0, 1];
const HALF = { dataPins: 16, width: 18, addressBits: 14 };

interface Word {
  data: Net[];
  parity: Net[];
}

interface Access extends Word {
  letter: Letter;
  width: number;
  address: Net[];
  /** A write enable for each byte. */
  lanes: Net[];
}

const addressBitsOf = (ram: Cell): number => HALF.addressBits + halvesOf(ram) - 1;
/** The address bits below a row of this width. */
const offsetOf = (width: number): number => Math.floor(Math.log2(width));
const isWide = (ram: Cell, width: number): boolean => width > HALF.width * halvesOf(ram);

/** The ports that can write, the widest first. */
function writersOf(gates: Gates, ram: Cell): Access[] {
  const halves = halvesOf(ram);
  const letters: Letter[] = textOf(ram, 'RAM_MODE', 'TDP') === 'SDP' ? ['B'] : ['A', 'B'];
  return letters
    .map((letter): Access => {
      const pins = SIDES[letter];
      const width = Number(numberOf(ram, `WRITE_WIDTH_${letter}`));
      const sides = isWide(ram, width) ? [SIDES.A, SIDES.B] : [pins];
      return {
        letter,
        width,
        address: busOf(ram, pins.address, addressBitsOf(ram)),
        lanes: busOf(ram, pins.write, 2 * halves * sides.length).map((net) =>
          gates.and(net, pinOf(ram, pins.enable)),
        ),
        data: sides.flatMap((side) => busOf(ram, side.pins.in[DATA], HALF.dataPins * halves)),
        parity: sides.flatMap((side) => busOf(ram, side.pins.in[PARITY], 2 * halves)),
      };
    })
    .filter(({ width, lanes }) => width > 0 && lanes.some((net) => net !== LOW))
    .sort((a, b) => b.width - a.width);
}

/** A RAM with the same initial contents. It reads at the first access's address. */
function copyOf(
  gates: Gates,
  name: string,
  ram: Cell,
  accesses: Access[],
  readWidth: number,
): Word {
  const { circuit } = gates;
  const halves = halvesOf(ram);
  const wide = isWide(ram, accesses[0].width);
  const contents = Object.entries(ram.parameters).filter(([key]) => /^INITP?_\w\w$/.test(key));
  const parameters: Cell['parameters'] = Object.fromEntries(contents);
  const clock = circuit.port('ap_clk')?.nets;
  const pins: Cell['pins'] = { CLKARDCLK: clock, CLKBWRCLK: clock };
  for (const pin of [...IDLE, SIDES.A.enable, SIDES.B.enable]) pins[pin] = [LOW];
  pins.WEA = constant(0, 2 * halves);
  pins.WEBWE = constant(0, 4 * halves);
  parameters.RAM_MODE = wide ? 'SDP' : 'TDP';
  // A RAMB36E1's top address pin is for cascades.
  const addressed = (address: Net[]): Net[] => [...address, ...(halves === 2 ? [HIGH] : [])];

  accesses.forEach(({ letter, width, address, lanes, data, parity }, index) => {
    const own = SIDES[letter];
    parameters[`WRITE_WIDTH_${letter}`] = digitsOf(width, 32);
    pins[own.enable] = [index === 0 && !wide ? HIGH : gates.or(...lanes)];
    pins[own.address] = addressed(address);
    pins[own.write] = pins[own.write]?.map((_, lane) => lanes.at(lane) ?? LOW);
    (wide ? [SIDES.A, SIDES.B] : [own]).forEach((side, at) => {
      pins[side.pins.in[DATA]] = data.slice(
        at * HALF.dataPins * halves,
        (at + 1) * HALF.dataPins * halves,
      );
      pins[side.pins.in[PARITY]] = parity.slice(at * 2 * halves, (at + 1) * 2 * halves);
    });
  });
  const readers: Letter[] = wide ? ['A', 'B'] : [accesses[0].letter];
  parameters[`READ_WIDTH_${readers[0]}`] = digitsOf(readWidth, 32);
  if (wide) {
    pins.ENARDEN = [gates.not(gates.or(...accesses[0].lanes))];
    pins.ADDRARDADDR = addressed(accesses[0].address);
  }
  const outputs = (kind: number, width: number): Net[] =>
    readers.flatMap(
      (letter) => (pins[SIDES[letter].pins.out[kind]] = circuit.newBus(width * halves)),
    );
  const word = { data: outputs(DATA, HALF.dataPins), parity: outputs(PARITY, 2) };
  circuit.add({ name: ADDED + name, type: ram.type, parameters, pins });
  return word;
}

export interface BlockRamShadow extends Word {
  resync: Resync;
}

/**
 * While `frozen`, the outputs are the widest row that held bit `address` of the contents, a cycle
 * later. They have 16, 32 or 64 data bits.
 */
export function shadowBlockRam(
  gates: Gates,
  name: string,
  ram: Cell,
  { frozen, address }: { frozen: Net; address: Net[] },
): BlockRamShadow {
  const accesses = writersOf(gates, ram);
  if (accesses.length === 0) throw new HotseatError('internal', `${ram.name} is never written.`);
  const [sweeper, ...others] = accesses;
  const offset = offsetOf(sweeper.width);
  const writers = accesses.map((each) => ({
    enable: gates.or(...each.lanes),
    row: each.address.slice(offset),
  }));
  const resync = resynchronise(gates, name, { writers, frozen, latency: 1 });
  const [{ enable }] = writers;
  const swept = gates.muxBus(enable, [...constant(0, offset), ...resync.row], sweeper.address);
  const mirrored = [{ ...sweeper, address: swept }, ...others];
  const mirror = copyOf(gates, `${name}_mirror`, ram, mirrored, sweeper.width);

  const live = (lanes: Net[]): Net[] => lanes.map((net) => gates.unless(net, frozen));
  const parityBits = Math.floor(sweeper.width / 9);
  // Pins above the port's width stay as they are.
  const merged = (copied: Net[], own: Net[], count: number): Net[] =>
    own.map((net, bit) => (bit < count ? gates.mux(enable, copied[bit], net) : net));
  const first = {
    ...sweeper,
    address: gates.muxBus(frozen, swept, address),
    lanes: live(sweeper.lanes).map((net) => gates.or(net, resync.copying)),
    data: merged(mirror.data, sweeper.data, sweeper.width - parityBits),
    parity: merged(mirror.parity, sweeper.parity, parityBits),
  };
  const rest = others.map((each) => ({ ...each, lanes: live(each.lanes) }));
  const widest = HALF.width * halvesOf(ram) * (isWide(ram, sweeper.width) ? 2 : 1);
  return { ...copyOf(gates, `${name}_copy`, ram, [first, ...rest], widest), resync };
}
