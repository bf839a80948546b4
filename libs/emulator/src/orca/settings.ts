/** The rising edge of CCLK, counted from the one after the length count is met. */
type Edge = 1 | 2 | 3 | 4;

/**
 * The options of bitgen that a device acts on. They are bits of the array whose places the document
 * does not give, so the emulator is told them beside the stream.
 */
export interface OrcaSettings {
  readback: 'disable' | 'once' | 'command';
  doneActive: Edge;
  gsrInactive: Edge | 'donein';
  outputsActive: Edge | 'donein';
  /** Count the two edges above from the rise of the DONE pin. */
  syncToDone: boolean;
  /** RAMCFG No. This and the next two act on the configuration that follows. */
  keepConfiguration: boolean;
  /** OUTPUTSCFG Enable. */
  keepOutputs: boolean;
  /** REGISTERCFG Disable. */
  keepRegisters: boolean;
}

/** Table 2's, but for `keepOutputs`, where the text says that only partial loads should set it. */
export const DEFAULT_SETTINGS: OrcaSettings = {
  readback: 'disable',
  doneActive: 1,
  gsrInactive: 'donein',
  outputsActive: 'donein',
  syncToDone: false,
  keepConfiguration: false,
  keepOutputs: false,
  keepRegisters: false,
};
