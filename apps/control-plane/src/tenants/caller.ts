export interface TenantCaller {
  role: 'tenant';
  tenantId: string;
}
export interface AgentCaller {
  role: 'agent';
  board: string;
}
export interface AdminCaller {
  role: 'admin';
}

/** Who holds the token that came with a call. */
export type Caller = TenantCaller | AgentCaller | AdminCaller;
export type Role = Caller['role'];
export type UserCaller = TenantCaller | AdminCaller;

/** The filter that confines a query to what `caller` may see. */
export const visibleTo = (caller: UserCaller): { tenantId?: string } =>
  caller.role === 'tenant' ? { tenantId: caller.tenantId } : {};

export const canSee = (caller: UserCaller, row: { tenantId: string }): boolean =>
  caller.role === 'admin' || caller.tenantId === row.tenantId;

/** Whose a token is, in the words that people see. */
export interface Identity {
  role: Role;
  /** The tenant's or the board's name. Empty for an admin. */
  holder: string;
  /** Empty for the token in the settings. */
  tokenId: string;
  label: string;
  expiresAt: Date | null;
}

/** What a handler knows of the call that it serves. */
export interface Call<Who extends Caller = Caller> {
  caller: Who;
  identity: Identity;
  /** Aborts when the caller goes away, or its token ends. */
  signal: AbortSignal;
}
