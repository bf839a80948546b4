// The Yosys script. Whatever comes from a user is checked against a narrow pattern first.
import { HotseatError } from '#errors';
import { REGISTER_ATTRIBUTE } from './yosys-json.js';

export const SCRIPT_FILE = 'script.ys';
export const JSON_FILE = 'netlist.json';
export const GATES_FILE = 'gates.v';
/** Yosys's `chparam` drops the sign of a value, so parameters are set by an instance in this module. */
export const WRAPPER = 'hotseat_parameters';

const IDENTIFIER = /^[A-Za-z_][\w$]{0,1023}$/;
const INTEGER = /^(-?)(\d{1,300}|0x[\da-f]{1,256})$/i;
const LITERAL = /^([1-9]\d{0,3})?'s?(b[01_]+|o[0-7_]+|d[\d_]+|h[\da-f_]+)$/i;
const STRING = /^"[\w .,:+=/-]*"$/;

function identifier(what: string, name: string): string {
  if (IDENTIFIER.test(name)) return name;
  throw new HotseatError(
    'invalid-input',
    `${JSON.stringify(name)} cannot name ${what}. Use a plain Verilog identifier.`,
  );
}

function constant(name: string, value: string): string {
  if (LITERAL.test(value) || STRING.test(value)) return value;
  const [, minus, digits] = INTEGER.exec(value) ?? [];
  if (!digits) {
    throw new HotseatError(
      'invalid-input',
      `parameter ${name} cannot be ${JSON.stringify(value)}. Use an integer (12, -3, 0xff), a ` +
        `Verilog literal (8'hff), or plain text in double quotes.`,
    );
  }
  const magnitude = BigInt(digits);
  const width = Math.max(32, magnitude.toString(2).length + minus.length);
  return `${width}'sh${BigInt.asUintN(width, minus ? -magnitude : magnitude).toString(16)}`;
}

/** `SCRIPT_FILE`, and what it reads besides `files`. */
export function scriptFiles(
  files: readonly string[],
  top: string,
  params: Readonly<Record<string, string | number>>,
): Record<string, string> {
  identifier('the top module', top);
  const settings = Object.entries(params).map(
    ([name, value]) => `.${identifier('a parameter', name)}(${constant(name, String(value))})`,
  );
  const wrapper = `module ${WRAPPER}; ${top} #(${settings.join(', ')}) top (); endmodule\n`;
  const throughWrapper = [
    `read_verilog -defer ${WRAPPER}.v`,
    `hierarchy -check -top ${WRAPPER}`,
    `setattr -mod -set top 1 ${WRAPPER}/top %M`,
    `delete ${WRAPPER}`,
    `rename -top ${top}`,
  ];
  const script = [
    'read_verilog -lib -specify +/xilinx/cells_sim.v',
    ...files.map((file) => `read_verilog -defer ${file.endsWith('.sv') ? '-sv ' : ''}${file}`),
    ...(settings.length > 0 ? throughWrapper : [`hierarchy -check -top ${top}`]),
    'proc',
    `setattr -set ${REGISTER_ATTRIBUTE} 1 t:$*dff* t:$*latch* %u %x:+[Q] t:* %d`,
    'setattr -unset keep_hierarchy',
    'setattr -mod -unset keep_hierarchy',
    'delete t:$print t:$check',
    'synth_xilinx -family xc7 -flatten -noiopad -noclkbuf -nobram -nodsp -run prepare:check',
    'setundef -zero -params',
    'blackbox =A:whitebox',
    'hierarchy -purge_lib',
    `write_json ${JSON_FILE}`,
    // Event-driven simulators are much faster on single wires than on slices of vectors.
    'splitnets',
    'opt_clean -purge',
    `write_verilog -noattr ${GATES_FILE}`,
    '',
  ];
  return { [SCRIPT_FILE]: script.join('\n'), [`${WRAPPER}.v`]: wrapper };
}
