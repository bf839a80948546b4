/** What an agent needs, so that it loads the code of no driver but its own. */
export { hostTime } from '../host-time.js';
export { type OpenDriver, openDriver } from './open-driver.js';
