import { VIRTUAL_ROUTING } from '#bitstream';

/** A small netlist in Yosys's JSON. It has the tenant's ports, and wires are made by naming them. */
export function design() {
  const ports = {};
  const cells = {};
  const netnames = {};
  let next = 2;
  const wire = (name, width = 1) =>
    (netnames[name] ??= { bits: Array.from({ length: width }, () => next++) }).bits;
  const bitsOf = (name) => {
    const [, bus, index] = /^(.*?)(?:\[(\d+)\])?$/.exec(name);
    if (/^[01]$/.test(name)) return [name];
    return index ? [wire(bus)[index]] : wire(name);
  };
  const builder = {
    port(name, direction, width = 1) {
      delete netnames[name];
      ports[name] = { direction, bits: wire(name, width) };
      return builder;
    },
    without(name) {
      delete ports[name];
      return builder;
    },
    cell(type, pins, parameters = {}) {
      const connections = Object.entries(pins).map(([pin, name]) => [pin, bitsOf(name)]);
      cells[`cell${next++}`] = { type, parameters, connections: Object.fromEntries(connections) };
      return builder;
    },
    register: (Q, pins = {}, parameters = {}) =>
      builder.cell('FDRE', { C: 'ap_clk', CE: '1', R: '0', D: '0', Q, ...pins }, parameters),
    buffer: (O, I0) => builder.cell('LUT1', { O, I0 }, { INIT: '10' }),
    times(count, add) {
      for (let n = 0; n < count; n++) add(builder, n);
      return builder;
    },
    json: () =>
      JSON.stringify({ modules: { top: { attributes: { top: '1' }, ports, cells, netnames } } }),
  };

  builder.port('ap_clk', 'input').port('ap_rst_n', 'input');
  for (const [signal, { length }] of Object.entries(VIRTUAL_ROUTING.shellInputs)) {
    if (signal !== 'RESETN') builder.port(`s_axi_control_${signal}`, 'input', length);
  }
  for (const [signal, { length }] of Object.entries(VIRTUAL_ROUTING.shellOutputs)) {
    builder.port(`s_axi_control_${signal}`, 'output', length);
  }
  return builder;
}
