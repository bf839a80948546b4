// The tenant interface: the Vitis HLS convention for a clock, a reset and an AXI4-Lite slave.
import { VIRTUAL_ROUTING } from '#bitstream';
import { HotseatError } from '#errors';
import type { Net, Netlist } from './netlist.js';
import { netOf, type YosysModule } from './yosys-json.js';

export const CLOCK = 'ap_clk';
const OPTIONAL = /(PROT|STRB)$/;
const ADDRESS = /ADDR$/;

export interface Ports extends Pick<Netlist, 'inputs' | 'outputs'> {
  clock: Net;
  /** The nets of inputs that the shell does not have, with their ports' names. */
  strangers: Map<Net, string>;
}

const portName = (signal: string): string =>
  signal === 'RESETN' ? 'ap_rst_n' : `s_axi_control_${signal}`;

export function bindPorts(top: string, { ports }: YosysModule): Ports {
  const unclaimed = new Set(Object.keys(ports));
  const missing: string[] = [];
  const refuse = (problem: string): HotseatError =>
    new HotseatError(
      'invalid-input',
      `module ${top} ${problem}. A design needs ${CLOCK}, ap_rst_n and a 32-bit AXI4-Lite slave ` +
        's_axi_control_* with up to 16 address bits.',
    );

  const claim = (wanted: string, direction: string, width: number): Net[] => {
    const matches = [...unclaimed].filter((each) => each.toLowerCase() === wanted.toLowerCase());
    if (matches.length > 1) throw refuse(`has both ${matches.join(' and ')}`);
    if (matches.length === 0) {
      if (!OPTIONAL.test(wanted)) missing.push(wanted);
      return [];
    }
    const [name] = matches;
    const { bits, direction: actual } = ports[name];
    unclaimed.delete(name);
    if (actual !== direction) throw refuse(`has ${name} as an ${actual}, not an ${direction}`);
    if (ADDRESS.test(wanted) ? bits.length > width : bits.length !== width) {
      const bound = ADDRESS.test(wanted) ? 'at most ' : '';
      throw refuse(`has ${bits.length} bits in ${name}, which must have ${bound}${width}`);
    }
    return bits.map(netOf);
  };

  const [clock] = claim(CLOCK, 'input', 1);
  const inputs = new Map<Net, number>();
  for (const [signal, numbers] of Object.entries(VIRTUAL_ROUTING.shellInputs)) {
    const nets = claim(portName(signal), 'input', numbers.length);
    nets.forEach((net, bit) => inputs.set(net, numbers[bit]));
  }
  const outputs = Object.entries(VIRTUAL_ROUTING.shellOutputs).flatMap(([signal, numbers]) =>
    claim(portName(signal), 'output', numbers.length),
  );
  if (missing.length > 0) {
    throw refuse(`lacks the port${missing.length > 1 ? 's' : ''} ${missing.join(', ')}`);
  }

  const strangers = [...unclaimed]
    .filter((name) => ports[name].direction === 'input')
    .flatMap((name) => ports[name].bits.map((bit): [Net, string] => [netOf(bit), name]));
  return { clock, inputs, outputs, strangers: new Map(strangers) };
}
