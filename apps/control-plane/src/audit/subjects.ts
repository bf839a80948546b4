/** What the audit log may keep of a call: ids, plain names and numbers, and never free text. */
import { validate as isUuid } from 'uuid';
import { isName } from '../database/names.js';
import { looksLikeToken } from '../tenants/secrets.js';

const MAX_DETAIL = 500;
const NAMING_FIELDS = ['role', 'holder', 'pool', 'provider', 'unset'];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

const at = (value: unknown, ...path: string[]): unknown =>
  path.reduce((inner, key) => (isRecord(inner) ? inner[key] : undefined), value);

const isId = (value: unknown): value is string => isUuid(value);

const isPlainName = (value: unknown): value is string =>
  typeof value === 'string' && isName(value) && !looksLikeToken(value);

export function objectOf(request: unknown, response: unknown): string {
  const id = [at(response, 'job', 'id'), at(response, 'info', 'id'), at(request, 'id')].find(isId);
  if (id) return id.toLowerCase();
  const names = [
    at(response, 'design', 'name'),
    // Beside a design, a name is a job's label, which is the tenant's own text.
    at(request, 'design') ?? at(request, 'name'),
    at(request, 'board'),
    at(response, 'board'),
    at(request, 'pool'),
    at(request, 'pool', 'name'),
  ];
  return names.find(isPlainName) ?? '';
}

function settingsIn(request: unknown): string[] {
  if (!isRecord(request) || ArrayBuffer.isView(request)) return [];
  return Object.entries(request).flatMap(([key, value]) => {
    if (typeof value === 'number' || typeof value === 'boolean') return `${key}=${value}`;
    if (!NAMING_FIELDS.includes(key)) return Array.isArray(value) ? [] : settingsIn(value);
    const names = [value].flat().filter(isPlainName);
    return names.length > 0 ? `${key}=${names.join(',')}` : settingsIn(value);
  });
}

export const detailOf = (request: unknown): string =>
  settingsIn(request).join(' ').slice(0, MAX_DETAIL);
