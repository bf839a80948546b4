export interface BuildView {
  readonly digest: string;
  /** The build fits every slot with this signature. */
  readonly slotSignature: string;
  /** A snapshot moves between builds of one class. */
  readonly stateClass: string;
}

export interface DesignView {
  readonly preemptible: boolean;
  readonly builds: readonly BuildView[];
}

export interface SlotView {
  readonly id: string;
  readonly board: string;
  readonly name: string;
  readonly signature: string;
  readonly readback: boolean;
  /** `changing`: an operation is under way. */
  readonly state: 'offline' | 'free' | 'running' | 'changing';
  readonly jobId: string | null;
  readonly reservedFor: string | null;
}

/** Where a requested migration may take a job: never `from`, and within `board` and `slot`. */
export interface Migration {
  readonly from: string | null;
  readonly board: string | null;
  readonly slot: string | null;
}

/** A job that has not ended. */
export interface JobView {
  /** Ids sort by the time of submission. */
  readonly id: string;
  readonly priority: number;
  readonly design: DesignView;
  readonly state: 'waiting' | 'running' | 'changing';
  /** Suspended on request. */
  readonly held: boolean;
  /** Of the state that it has in a slot or a snapshot; null if it would start afresh. */
  readonly stateClass: string | null;
  readonly migration: Migration | null;
}

export interface Fleet {
  readonly slots: readonly SlotView[];
  readonly jobs: readonly JobView[];
}

export type Action =
  /** Load or restore a waiting job into a free slot. */
  | { kind: 'start'; job: string; slot: string; build: string }
  /** Save `victim`, and keep its slot for `job`. */
  | { kind: 'preempt'; job: string; slot: string; build: string; victim: string }
  /** Keep a slot that is free, or about to be, for `job`. */
  | { kind: 'reserve'; job: string; slot: string; build: string }
  /** Drop a reservation that its job can no longer use. */
  | { kind: 'release'; job: string; slot: string }
  /** Save a job so that it can move, or because it is held. */
  | { kind: 'vacate'; job: string; slot: string; cause: 'migration' | 'hold' };

export interface Plan {
  readonly actions: readonly Action[];
  /** Why each job that wants a slot and got none has to wait. */
  readonly reasons: ReadonlyMap<string, string>;
}
