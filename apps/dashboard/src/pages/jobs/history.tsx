import { api, usePaged, type Schemas } from '../../api/index.js';
import {
  Empty,
  PagedTable,
  Section,
  StateBadge,
  Time,
  type Column,
} from '../../components/index.js';
import { pageOf, placeOf } from './job.js';

const COLUMNS: Column<Schemas['JobEvent']>[] = [
  { header: 'No.', cell: ({ sequence }) => sequence },
  { header: 'Time', cell: ({ at }) => <Time at={at} exact /> },
  { header: 'Event', cell: ({ kind }) => kind },
  { header: 'State after', cell: ({ state }) => <StateBadge state={state} /> },
  { header: 'Slot', cell: placeOf },
  { header: 'Detail', cell: ({ message }) => message || '–' },
];

export function History({ id }: { id: string }) {
  const paged = usePaged(['job-events', id], (pageToken) =>
    api.GET('/api/v1/jobs/{id}/events', pageOf(id, pageToken, 50)),
  );
  return (
    <Section title="History" description="Oldest first.">
      <PagedTable
        label="Events"
        paged={paged}
        columns={COLUMNS}
        rowKey={({ sequence }) => sequence}
        empty={<Empty title="No events are kept" />}
      />
    </Section>
  );
}
