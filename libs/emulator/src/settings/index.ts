// How each family's frames show which cells are in use. Apart from the device tables, these are
// stated here a second time, so that a slip in the code that saves state fails a test.
import { SERIES7, ULTRASCALE, ULTRASCALE_PLUS, type Device, type Family } from '#bitstream/devices';
import { SERIES7_SETTINGS } from './series7.js';
import type { TileSettings } from './tile-settings.js';
import { ULTRASCALE_PLUS_SETTINGS, ULTRASCALE_SETTINGS } from './ultrascale.js';

const SETTINGS = new Map<Family, TileSettings>([
  [SERIES7, SERIES7_SETTINGS],
  [ULTRASCALE, ULTRASCALE_SETTINGS],
  [ULTRASCALE_PLUS, ULTRASCALE_PLUS_SETTINGS],
]);

export const settingsOf = ({ family }: Device): TileSettings =>
  SETTINGS.get(family) as TileSettings;
