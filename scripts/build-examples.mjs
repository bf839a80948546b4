// One step, `synthesize` or `implement`, of some prebuilt designs, which are given in JSON.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '#errors';
import { implement, synthesize } from '#netlist';
import { optimiseOnlyHotWasm } from '../dist/apps/cli/src/hdl/wasm-tiering.js';

const STEPS = {
  async synthesize({ files, top, params }) {
    const sources = files.map((name) => ({ name, text: fs.readFileSync(name, 'utf8') }));
    return (await synthesize({ sources, top, params })).json;
  },
  implement: ({ netlist, state }) =>
    implement(fs.readFileSync(netlist, 'utf8'), undefined, { state }).bytes,
};

optimiseOnlyHotWasm();
const [step, tasks] = process.argv.slice(2);
for (const task of JSON.parse(tasks)) {
  const { name, output } = task;
  try {
    const content = await STEPS[step](task);
    fs.mkdirSync(path.dirname(output), { recursive: true });
    fs.writeFileSync(`${output}.${process.pid}`, content);
    fs.renameSync(`${output}.${process.pid}`, output);
  } catch (error) {
    console.error(`build: ${name}: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
