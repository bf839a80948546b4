// Writes a placed netlist into the frames of its slot.
import { SERIES7, isClb, regionColumns, regionFrames, withEcc, writeBit } from '#bitstream';
import { VIRTUAL_BLOCKS, VIRTUAL_ROUTING } from '#bitstream';
import type { BitPosition, BlockEncoding, Column, Frames, RoutingField, Slice } from '#bitstream';
import type { Slot } from '#design';
import { HotseatError } from '#errors';
import { HIGH, LOW, type BlockRam, type Net, type Netlist } from './netlist.js';
import type { PlacedBlock, PlacedSlice, Placement } from './placement.js';

const { slice: FIELDS, pin: PIN, outputs: OUTPUTS, modes: MODES } = VIRTUAL_ROUTING;

/** A block's output has the same pin wherever it is read. */
type Sources = Map<Net, { site: Slice; output: number } | { pin: number }>;

const inField = ({ start, width }: RoutingField, value: number): number =>
  (value & ((1 << width) - 1)) << start;

const reaches = ({ width }: RoutingField, distance: number): boolean =>
  Math.abs(distance) < 1 << (width - 1);

export const blankFrames = ({ device, region }: Slot): Frames =>
  new Map(
    regionFrames(device, region).map((at) => [at, new Uint32Array(device.family.frameWords)]),
  );

function sourcesOf({ slices, brams, dsps }: Placement): Sources {
  const sources: Sources = new Map();
  for (const { site, memories, luts, flipFlops, muxes, carry } of slices) {
    const drive = (first: number, nets: (Net | undefined)[] = []): void =>
      nets.forEach((net, n) => net !== undefined && sources.set(net, { site, output: first + n }));
    const outputsOf = (cells: { output: Net }[]): Net[] => cells.map(({ output }) => output);
    const lastStages = memories.map(({ lastStage }) => lastStage);
    drive(OUTPUTS.lut, outputsOf([...memories, ...luts]));
    drive(OUTPUTS.flipFlop, outputsOf(flipFlops));
    drive(OUTPUTS.mux, outputsOf(muxes));
    drive(OUTPUTS.lastStage, lastStages);
    drive(OUTPUTS.sum, carry?.sums);
    drive(OUTPUTS.carry, carry?.carries);
  }
  for (const { cell, number: block } of [...brams, ...dsps]) {
    for (const { net, number } of cell.outputs) {
      const pin = OUTPUTS[cell.kind] | inField(PIN.block, block) | inField(PIN.blockOutput, number);
      sources.set(net, { pin });
    }
  }
  return sources;
}

class FrameWriter {
  readonly frames: Frames;
  readonly #clbColumns: Column[];
  /** The slice from which the shell and the blocks see their sources. */
  readonly #origin: Slice;

  constructor(
    private readonly slot: Slot,
    private readonly netlist: Netlist,
    private readonly sources: Sources,
  ) {
    this.frames = blankFrames(slot);
    this.#clbColumns = regionColumns(slot.device, slot.region).filter(isClb);
    this.#origin = { column: this.#clbColumns[0], tile: 0, side: 0 };
  }

  slice(slice: PlacedSlice): void {
    const { site, memories, luts, flipFlops } = slice;
    const { cells } = SERIES7;
    [...memories, ...luts].forEach(({ inputs, table }, lut) => {
      this.#connect(site, FIELDS.lutInputs[lut], inputs);
      for (let bit = 0; bit < cells.lutBits; bit++) {
        if ((table >> BigInt(bit)) & 1n) this.#set(cells.lutBit(site, lut, bit));
      }
    });
    flipFlops.forEach(({ input, enable, reset, resetValue, asynchronous, initial }, index) => {
      const pins = [FIELDS.flipFlopInputs[index], FIELDS.clockEnable, FIELDS.reset];
      this.#connect(site, pins, [input, enable, reset]);
      this.#write(site, FIELDS.resetValues[index], resetValue);
      this.#write(site, FIELDS.resetIsAsynchronous, Number(asynchronous));
      if (initial === 0) this.#set(cells.flipFlop(site, index));
    });
    this.#write(site, FIELDS.mode, this.#special(slice));
  }

  bram(placed: PlacedBlock<BlockRam>): void {
    const { cells } = SERIES7;
    const { halves, registered } = placed.cell;
    this.#block(placed);
    placed.sites.forEach((site, half) => {
      const { data, parity, latches } = halves[half];
      this.#set(cells.bramInUse(site));
      data.forEach((value, bit) => value && this.#set(cells.bramData(site, bit)));
      parity.forEach((value, bit) => value && this.#set(cells.bramParity(site, bit)));
      latches.forEach((latch, port) => {
        latch.forEach((value, bit) => value || this.#set(cells.bramLatch(site, port, bit)));
        if (registered[port]) this.#set(cells.bramOutputRegister(site, port));
      });
    });
  }

  dsp(placed: PlacedBlock): void {
    const { cells } = SERIES7;
    const [site] = placed.sites;
    this.#block(placed);
    this.#set(cells.dspInUse(site));
    for (const [register, bits] of Object.entries(cells.dspBypass(site))) {
      if (placed.cell.settings[`${register}REG`] === 0n) bits.forEach((bit) => this.#set(bit));
    }
  }

  shellEntries(): void {
    const { device } = this.slot;
    const { outputs, brams, dsps } = this.netlist;
    const { version, versionWithoutBlocks } = VIRTUAL_ROUTING;
    const pins = outputs.map((net) => this.#pin(this.#origin, net));
    [brams.length + dsps.length > 0 ? version : versionWithoutBlocks, ...pins].forEach(
      (value, entry) => {
        const frame = this.#frame(VIRTUAL_ROUTING.shellEntryAddress(this.#clbColumns, entry));
        frame[device.family.eccWord] |= inField(VIRTUAL_ROUTING.shellEntry, value);
      },
    );
  }

  #block({ cell, sites: [site] }: PlacedBlock): void {
    const { pins, settings }: BlockEncoding = VIRTUAL_BLOCKS[cell.kind];
    const write = ({ start, width }: RoutingField, value: bigint): void => {
      for (let bit = 0; bit < width; bit++) {
        if ((value >> BigInt(bit)) & 1n) this.#set(VIRTUAL_BLOCKS.position(site, start + bit));
      }
    };
    for (const [name, fields] of Object.entries(pins)) {
      const nets = cell.pins[name];
      fields.forEach((field, n) =>
        write(field, BigInt(this.#pin(this.#origin, nets.at(n) ?? LOW))),
      );
    }
    for (const [name, field] of Object.entries(settings)) write(field, cell.settings[name]);
  }

  /** Connects the pins that the modes share, and returns the slice's mode. */
  #special({ site, memories, carry, muxes }: PlacedSlice): number {
    if (carry) {
      const { input, selects, data } = FIELDS.carry;
      const nets = [carry.input, ...carry.selects, ...carry.data];
      this.#connect(site, [input, ...selects, ...data], nets);
      return MODES.carry;
    }
    muxes.forEach(({ inputs }, mux) => this.#connect(site, FIELDS.muxes[mux], inputs));
    memories.forEach((memory, lut) => {
      const { cells } = SERIES7;
      const { enable, data, writeAddress } = FIELDS.memory;
      const nets = [memory.enable, memory.data, ...memory.writeAddress];
      this.#connect(site, [enable, data[lut], ...writeAddress], nets);
      const isRam = memory.kind === 'ram';
      this.#set(isRam ? cells.lutIsRam(site, lut) : cells.lutIsShiftRegister(site, lut));
    });
    return memories.length > 0 ? MODES.memory : muxes.length > 0 ? MODES.mux : MODES.plain;
  }

  /** Pins beyond the last net are tied low. */
  #connect(site: Slice, pins: readonly RoutingField[], nets: readonly Net[]): void {
    pins.forEach((pin, n) => this.#write(site, pin, this.#pin(site, nets.at(n) ?? LOW)));
  }

  /** A net that nothing drives is low; Yosys has warned of it. */
  #pin(from: Slice, net: Net): number {
    const port = this.netlist.inputs.get(net);
    if (port !== undefined) return OUTPUTS.shell | inField(PIN.port, port);
    const source = this.sources.get(net);
    if (!source) return net === HIGH ? OUTPUTS.high : OUTPUTS.low;
    if ('pin' in source) return source.pin;
    const { column, tile, side } = source.site;
    const { clbsPerColumn } = this.slot.device.family.tiles;
    const columns = column.index - from.column.index;
    const tiles = (column.row - from.column.row) * clbsPerColumn + tile - from.tile;
    if (!reaches(PIN.columns, columns) || !reaches(PIN.tiles, tiles)) throw this.#misshapen();
    const place = inField(PIN.columns, columns) | inField(PIN.tiles, tiles);
    return source.output | inField(PIN.side, side) | place;
  }

  #write(site: Slice, { start, width }: RoutingField, value: number): void {
    const first = 32 * VIRTUAL_ROUTING.sliceWord(site);
    for (let bit = start; bit < start + width; bit++) {
      if (((value >> (bit - start)) & 1) === 0) continue;
      this.#set({ address: site.column.address + (bit >> 5), offset: first + (bit & 31) });
    }
  }

  #set({ address, offset }: BitPosition): void {
    writeBit(this.#frame(address), offset, 1);
  }

  #frame(address = -1): Uint32Array {
    const frame = this.frames.get(address);
    if (frame) return frame;
    throw this.#misshapen();
  }

  #misshapen(): HotseatError {
    return new HotseatError(
      'unsupported',
      `nothing can be built for slot ${this.slot.name}. A slot of the virtual part must be one ` +
        'row high and at most 16 columns wide, with at least 2 columns of CLBs.',
    );
  }
}

export function configure(slot: Slot, netlist: Netlist, placement: Placement): Frames {
  const writer = new FrameWriter(slot, netlist, sourcesOf(placement));
  for (const slice of placement.slices) writer.slice(slice);
  for (const bram of placement.brams) writer.bram(bram);
  for (const dsp of placement.dsps) writer.dsp(dsp);
  writer.shellEntries();
  return withEcc(slot.device, writer.frames);
}
