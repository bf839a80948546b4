import { register as demo } from './demo.js';
import { register as dev } from './dev.js';
import { register as serve } from './serve.js';
import { register as migrate } from './migrate.js';
import { register as agent } from './agent.js';
import { register as certs } from './certs.js';
import { register as tenant } from './tenant.js';
import { register as token } from './token.js';
import { register as priorityClass } from './class.js';
import { register as usage } from './usage.js';
import { register as audit } from './audit.js';
import { register as whoami } from './whoami.js';
import { register as board } from './board.js';
import { register as pool } from './pool.js';
import { register as build } from './build.js';
import { register as instrument } from './instrument.js';
import { register as design } from './design.js';
import { register as job } from './job.js';
import { register as snapshot } from './snapshot.js';
import { register as slot } from './slot.js';
import { register as context } from './context.js';
import { register as doctor } from './doctor.js';
import { register as completion } from './completion.js';
import { register as verify } from './verify.js';
import { register as emulate } from './emulate.js';
import { register as simulate } from './simulate.js';
import { register as bitstream } from './bitstream.js';
import { register as orca } from './orca.js';
import { register as state } from './state.js';
import { register as device } from './device.js';
import { register as virtex2 } from './virtex2.js';

/** In the order of `--help`. Each loads its heavy libraries only when it runs. */
export const commands = [
  demo,
  dev,
  serve,
  migrate,
  agent,
  certs,
  tenant,
  token,
  priorityClass,
  usage,
  audit,
  context,
  whoami,
  board,
  slot,
  pool,
  build,
  instrument,
  design,
  job,
  snapshot,
  verify,
  simulate,
  emulate,
  bitstream,
  orca,
  state,
  device,
  virtex2,
  doctor,
  completion,
];
