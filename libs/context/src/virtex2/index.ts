export { buildContextDatabase, ContextDatabase } from './database.js';
export { decodeContextDatabase, encodeContextDatabase } from './database-format.js';
export { isContextDatabase } from './database-format.js';
export { framesOfVirtex2Readback, planVirtex2Readback } from './readback.js';
export { applyVirtex2State, checkVirtex2Build, extractVirtex2State } from './state.js';
export { readbackResembles } from './state.js';
export { modelSwitchTime } from './timing.js';
