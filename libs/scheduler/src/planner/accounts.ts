import type { JobView, TenantView } from '../fleet.js';

/** Past usage divides a weight by at most this, so that it slows a tenant and never starves it. */
const MOST_DISCOUNT = 4;
/** Slot-seconds added to the total, so that a new fleet's first minutes do not swing the shares. */
const USAGE_FLOOR = 3600;

/** For a tenant that is newer than the caller's list of them. */
const UNLISTED = { weight: 1, guaranteedSlots: 0, maxSlots: null, maxNeverSlots: 0, usage: 0 };

/** What one tenant has, as the pass so far would leave it. */
export class Account {
  /** Its jobs that have a slot to stay in, or one reserved. A job with both counts once. */
  held = 0;
  heldNever = 0;
  /** Slots that its jobs are still leaving, which only its hard limit counts. */
  lingering = 0;
  /** Its weight, discounted for past usage. */
  credit: number;
  readonly maxSlots: number;
  readonly usagePerWeight: number;

  constructor(readonly tenant: TenantView) {
    this.credit = tenant.weight;
    this.maxSlots = tenant.maxSlots ?? Infinity;
    this.usagePerWeight = tenant.weight > 0 ? tenant.usage / tenant.weight : tenant.usage;
  }

  count(job: JobView, change: 1 | -1): void {
    this.held += change;
    if (job.onPreempt === 'never') this.heldNever += change;
  }

  /** Negative while it has less than its guarantee. */
  get borrowed(): number {
    return this.held - this.tenant.guaranteedSlots;
  }

  get share(): number {
    return this.credit > 0 ? Math.max(0, this.borrowed) / this.credit : Infinity;
  }

  get hasRoom(): boolean {
    return this.held + this.lingering < this.maxSlots;
  }

  barsNever(job: JobView): boolean {
    return job.onPreempt === 'never' && this.heldNever >= this.tenant.maxNeverSlots;
  }

  /**
   * Whether `other` would still have as large a share after giving this tenant a slot. The gap
   * keeps the slot from being taken back. It must hold with and without past usage, so that usage
   * alone, which drifts all the time, preempts nobody.
   */
  isOwedBy(other: Account): boolean {
    const mine = this.borrowed + 1;
    const theirs = other.borrowed - 1;
    return (
      this.credit > 0 &&
      theirs >= 0 &&
      mine * other.tenant.weight <= theirs * this.tenant.weight &&
      mine * other.credit <= theirs * this.credit
    );
  }

  /** Whether `other` has the larger share, so that it would not be owed a slot that it gave up. */
  trails(other: Account): boolean {
    if (other.borrowed <= 0) return false;
    if (this.credit === 0 && other.credit === 0) return this.borrowed < other.borrowed;
    return this.share < other.share;
  }
}

/** An account for each tenant that has a job. */
export class Accounts {
  private readonly tenants: Map<string, TenantView>;
  private readonly accounts = new Map<string, Account>();

  constructor(tenants: readonly TenantView[]) {
    this.tenants = new Map(tenants.map((tenant) => [tenant.id, tenant]));
  }

  of({ tenant: id }: JobView): Account {
    let account = this.accounts.get(id);
    if (!account) {
      account = new Account(this.tenants.get(id) ?? { id, ...UNLISTED });
      this.accounts.set(id, account);
    }
    return account;
  }

  /** Divides each weight by one plus the tenant's part of the usage over its part of the weight. */
  discountUsage(): void {
    const weighted = [...this.accounts.values()].filter(({ tenant }) => tenant.weight > 0);
    const usage = weighted.reduce((sum, { tenant }) => sum + tenant.usage, USAGE_FLOOR);
    const weight = weighted.reduce((sum, { tenant }) => sum + tenant.weight, 0);
    for (const account of weighted) {
      const excess = (account.usagePerWeight * weight) / usage;
      account.credit = account.tenant.weight / Math.min(MOST_DISCOUNT, 1 + excess);
    }
  }
}
