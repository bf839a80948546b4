/** One line of the report: a figure beside its baseline from the same run. */
export interface Measurement {
  name: string;
  unit: string;
  value: number;
  baseline: { name: string; value: number };
  /** The bound on `value / baseline.value`, if there is one. */
  target?: { atMost: number } | { atLeast: number };
}

export type Report = (measurement: Measurement) => void;

/** What each file in `bench/suites` exports as `run`. It returns a reason if it has to skip. */
export type Suite = (report: Report) => Promise<string | undefined>;
