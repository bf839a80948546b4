// Runs a package's builds on the virtual part's logic, without a board around it.
import { decodeStream, parseLogicLocations, readBitstream } from '#bitstream';
import { extractState, mapState, parseCellMap, patchState } from '#context';
import { findSlot, readPackage } from '#design';
import { POLL_CYCLES } from '../../bench/icarus.js';
import { decodeCircuit } from '../../libs/emulator/src/fabric/index.js';

/** One of a package's builds. `start` gives a circuit, in a saved state if there is one. */
export function openBuild(bytes, slot) {
  const { shell, builds } = readPackage(bytes);
  const build = builds.find((each) => each.slot === slot);
  const { device, frames } = decodeStream(readBitstream(build.bitstream, slot).words);
  const { region } = findSlot(shell, slot);
  const map = mapState({
    device,
    frames,
    locations: parseLogicLocations(build.logicLocations, slot),
    cellMap: parseCellMap(build.cellMap),
  });
  return {
    device,
    region,
    frames,
    map,
    start(state?) {
      const loaded = state ? patchState(map, frames, state) : frames;
      const frame = (address) => loaded.get(address);
      const circuit = decodeCircuit(device, region, frame);
      circuit.loadFlipFlops(frame);
      circuit.loadMemories(frame);
      if (!state) circuit.reset();
      return circuit;
    },
    save(circuit) {
      const captured = new Map([...frames].map(([address, words]) => [address, words.slice()]));
      circuit.storeFlipFlops((address) => captured.get(address));
      circuit.storeMemories((address) => captured.get(address));
      return extractState(map, captured);
    },
  };
}

/** The trace that `simulate` gives for the same steps. After each step the job moves to the next build. */
export function traceOn(builds, steps) {
  let [value, cycles] = [0, 0];
  let circuit = builds[0].start();
  const settle = (result) => {
    if (result.status !== 'ok') throw new Error(`the bus answered ${result.status}`);
    cycles += result.cycles;
    return result.value;
  };
  const read = ({ address }) => (value = settle(circuit.read(address, cycles)));
  const idle = (count) => {
    circuit.run(count, cycles);
    cycles += count;
  };
  return steps.map((step, index) => {
    if (step.write) settle(circuit.write(step.write.address, step.write.value, cycles));
    if (step.read) read(step.read);
    if (step.run) idle(step.run.cycles);
    while (step.wait && (read(step.wait) & step.wait.mask) !== step.wait.equals) idle(POLL_CYCLES);
    if (builds.length > 1) {
      const state = builds[index % builds.length].save(circuit);
      circuit = builds[(index + 1) % builds.length].start(state);
    }
    return { value, cycles };
  });
}
