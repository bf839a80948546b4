import type { core } from 'zod';

export interface Fault {
  path: PropertyKey[];
  message: string;
}

const TYPE_NAMES: Partial<Record<string, string>> = {
  array: 'a list',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  object: 'a mapping of fields',
  record: 'a mapping of fields',
  string: 'text',
};
const LONGEST_QUOTE = 40;

function describeValue(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'string') {
    if (value === null) return 'nothing';
    return Array.isArray(value) ? 'a list' : 'a mapping';
  }
  return JSON.stringify(
    value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}...` : value,
  );
}

/** Wording for the commonest faults, in YAML's terms. A schema's own message takes precedence. */
export function wordIssue(issue: core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'is missing. Add it';
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}, but found ${describeValue(issue.input)}`;
    case 'invalid_value':
      return `expected ${issue.values.map(String).join(' or ')}, but found ${describeValue(issue.input)}`;
    case 'unrecognized_keys': {
      const { inst } = issue;
      const known = inst && 'shape' in inst ? Object.keys(inst.shape as object) : [];
      return `unknown field${known.length > 0 ? `. The fields here are ${known.join(', ')}` : ''}`;
    }
    default:
      return undefined;
  }
}

/** The one fault most worth reporting. A misspelt field comes before the missing one it causes. */
export function firstFault(issues: readonly core.$ZodIssue[]): Fault {
  const misspelt = issues.find(
    ({ code, path }) =>
      code === 'unrecognized_keys' && path.every((key, at) => issues[0].path[at] === key),
  );
  const issue = misspelt ?? issues[0];
  switch (issue.code) {
    case 'unrecognized_keys':
      return { path: [...issue.path, issue.keys[0]], message: issue.message };
    case 'invalid_key':
      return { path: issue.path, message: issue.issues[0].message };
    case 'invalid_union': {
      // The alternative that matched deepest is the one that the author meant.
      const deepest = issue.errors
        .map(firstFault)
        .sort((a, b) => b.path.length - a.path.length)
        .at(0);
      if (!deepest?.path.length) return issue;
      return { path: [...issue.path, ...deepest.path], message: deepest.message };
    }
    default:
      return issue;
  }
}

const INVISIBLE = /[\u00a0\u2000-\u200f\u202f\u2060\u3000\ufeff]/;

/** What copying from a page or a chat leaves on a faulty line, where the line itself looks right. */
export function pastingHint(line: string): string {
  if (line.startsWith('```')) return ' Remove the ``` lines around the YAML.';
  const code = INVISIBLE.exec(line)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return code
    ? ` The line has an invisible character (U+${code}): type it again with plain spaces.`
    : '';
}
