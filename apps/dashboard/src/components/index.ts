/** The parts that pages are made of. The theme already gives Mantine's own enough contrast. */
export { ConfirmedAction, useAction } from './confirmed-action.js';
export { Page, Section } from './page.js';
export { StateBadge } from './state-badge.js';
export { Empty, Failure, Loaded } from './states.js';
export { DataTable, PagedTable, Pager, type Column } from './tables.js';
export { tenantColour, TenantName } from './tenant.js';
export { formatDuration, Time } from './time.js';
export { DownloadButton } from './download.js';
export { Facts } from './facts.js';
export { FilterBar, useIsFiltered, useUrlChoice } from './filters.js';
export { TextLink } from './text-link.js';
export { counted, formatBytes, formatNumber, shortDigest, shortId } from './quantities.js';
export { useUrlFilter, useUrlValue } from './url-filter.js';
export { Copyable } from './copyable.js';
