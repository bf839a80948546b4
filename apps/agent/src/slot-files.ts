import type { JournalStore } from '#board';
import { type SlotRecord, slotRecordSchema } from './slot-record.js';
import type { StateFolder } from './state-folder.js';

/** One slot's part of the state folder. */
export class SlotFiles {
  private readonly names: Record<'record' | 'journal' | 'snapshot', string>;

  /** By number, since slots' names may differ only in case. */
  constructor(
    private readonly folder: StateFolder,
    index: number,
  ) {
    const stem = `slot-${index}`;
    this.names = {
      record: `${stem}.json`,
      journal: `${stem}.journal`,
      snapshot: `${stem}.snapshot`,
    };
  }

  readRecord(): SlotRecord | undefined {
    return this.folder.readJson(this.names.record, slotRecordSchema);
  }

  writeRecord(record: SlotRecord): void {
    this.folder.writeJson(this.names.record, record);
  }

  readSnapshot(): Uint8Array {
    return this.folder.read(this.names.snapshot) ?? new Uint8Array();
  }

  writeSnapshot(bytes: Uint8Array | undefined): void {
    if (bytes) this.folder.replace(this.names.snapshot, bytes);
    else this.folder.remove(this.names.snapshot);
  }

  readJournal(): string {
    return this.folder.read(this.names.journal)?.toString() ?? '';
  }

  /** A job that is being halted may write after the slot has passed on, so each write asks first. */
  journal(isCurrent: () => boolean): JournalStore {
    const { folder, names } = this;
    return {
      replace(text) {
        if (isCurrent()) folder.replace(names.journal, text);
      },
      append(text) {
        if (isCurrent()) folder.append(names.journal, text);
      },
    };
  }

  removeJob(): void {
    this.folder.remove(this.names.journal);
    this.writeSnapshot(undefined);
  }
}
