import { isDeepStrictEqual } from 'node:util';
import type { Example, ExampleParams } from '#examples';
import type { HotseatClient, Results, Session } from '#sdk';

export interface Role extends ExampleParams {
  label: string;
  example: Example;
  priority: number;
}

/**
 * An example at work in a session. A session keeps its slot until it is closed, so the demo's
 * story does not depend on how fast this machine is.
 */
export class Workload {
  private results: Results = {};

  private constructor(
    readonly role: Role,
    readonly session: Session,
  ) {}

  /** Returns before the circuit has a slot. */
  static async submit(client: HotseatClient, role: Role): Promise<Workload> {
    const { label: name, example, priority } = role;
    const spec = { design: example.name, name, priority };
    return new Workload(role, await client.openSession(spec, { wait: false }));
  }

  /** Sets the circuit going, and runs its first cycles. */
  async begin(cycles: number): Promise<void> {
    const writes = this.role.example.steps(this.role).filter((step) => 'write' in step);
    await this.session.call([...writes, { run: { cycles } }]);
  }

  async finish(): Promise<void> {
    const rest = this.role.example.steps(this.role).filter((step) => !('write' in step));
    this.results = await this.session.call(rest);
  }

  get right(): boolean {
    return isDeepStrictEqual(this.results, this.role.example.expected(this.role));
  }

  /** The result registers, in hex. */
  get answer(): string {
    return Object.values(this.results)
      .map((value) => value.toString(16).padStart(8, '0'))
      .join('');
  }
}
