import type { Shell } from '#design';

export interface BoardOrder {
  board: string;
  pool: string;
}

/** With what the board's agent needs to register. */
export interface AddOrder extends BoardOrder {
  url: string;
  token: string;
}

/**
 * A source of boards. After a change of leader an order may come twice, and a removal may come
 * for a board that was never added. Each resolves with any remarks for the decision log.
 */
export interface Provider {
  /** What its boards are like, if that is known before one has registered. */
  readonly shell?: Shell;
  /** The names of its boards, if it has a fixed set. */
  readonly names?: readonly string[];
  /** The most boards that it gives, to all pools together. */
  readonly limit: number;
  add(order: AddOrder, signal: AbortSignal): Promise<string>;
  remove(order: BoardOrder, signal: AbortSignal): Promise<string>;
  /** The boards that live only as long as this process; absent if its boards outlive it. */
  hosted?(): string[];
}

/** What a child may inherit. The control plane's own credentials and settings stay here. */
export const inheritable = (environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(
    Object.entries(environment).filter(
      ([name]) => !/^(HOTSEAT_|DATABASE_URL$|REDIS_URL$|PGPASSWORD$)/.test(name),
    ),
  );
