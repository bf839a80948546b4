import pc from 'picocolors';
import type { Board, JobEvent } from '#sdk';

const LABEL_WIDTH = 12;
const KIND_WIDTH = 9;

const KIND_COLOURS: Partial<Record<string, (text: string) => string>> = {
  saving: pc.yellow,
  saved: pc.yellow,
  restoring: pc.cyan,
  resumed: pc.cyan,
  succeeded: pc.green,
  failed: pc.red,
};

/** Everything that the demo prints. */
export class Narrator {
  private readonly began = Date.now();
  private chapters = 0;

  chapter(title: string): void {
    console.log(`\n${pc.bold(`${++this.chapters}. ${title}`)}`);
  }

  note(text: string): void {
    console.log(`   ${text}`);
  }

  event(label: string, { at, kind, message }: JobEvent): void {
    const paint = KIND_COLOURS[kind] ?? String;
    const text = message === kind ? '' : message;
    const time = pc.dim(this.secondsAt(at).padStart(7));
    this.note(`${time}  ${label.padEnd(LABEL_WIDTH)} ${paint(kind.padEnd(KIND_WIDTH))}  ${text}`);
  }

  /** A row for each board, with what each slot holds. */
  fleet(boards: Board[], labels: Map<string, string>, highlighted: string[]): void {
    console.log();
    for (const { name, slots } of boards) {
      const cells = slots.map((slot) => {
        const label = labels.get(slot.jobId ?? '') ?? 'free';
        const cell = ` ${label.padEnd(LABEL_WIDTH)}`;
        return `${pc.dim(slot.name)} [${highlighted.includes(label) ? pc.inverse(cell) : cell}]`;
      });
      this.note(`${name}   ${cells.join('  ')}`);
    }
  }

  check(label: string, right: boolean, text: string): void {
    this.note(
      `${right ? pc.green('ok   ') : pc.red('WRONG')}  ${label.padEnd(LABEL_WIDTH)} ${text}`,
    );
  }

  conclude(text: string): void {
    console.log(`\n${pc.bold(pc.green(text))}\nThe demo took ${this.secondsAt(new Date())}.`);
  }

  private secondsAt(time: Date): string {
    return `${((time.getTime() - this.began) / 1000).toFixed(2)} s`;
  }
}
