import './fleet.css';
import { Code } from '@mantine/core';
import { api, usePaged } from '../../api/index.js';
import { Empty, Loaded, Page, Pager } from '../../components/index.js';
import { useUrlFilter } from '../../components/url-filter.js';
import { BoardCard } from './board-card.js';
import { Legend } from './legend.js';
import { Summary } from './summary.js';

const BOARDS_PER_PAGE = 12;

export function FleetPage() {
  const [search, searchField] = useUrlFilter('search', 'Search boards');
  const [pool, poolField] = useUrlFilter('pool', 'Pool');
  const paged = usePaged(['boards', { search, pool }], (pageToken) =>
    api.GET('/api/v1/boards', {
      params: { query: { search, pool, pageToken, pageSize: BOARDS_PER_PAGE } },
    }),
  );
  const empty =
    (search ?? pool) ? (
      <Empty title="No board matches">
        Search by any part of a name, or give a pool’s whole name.
      </Empty>
    ) : (
      <Empty title="No boards yet">
        A board appears here when <Code>hotseat agent</Code> registers it.
      </Empty>
    );
  return (
    <Page
      title="Fleet"
      description="Each chip’s columns and rows, and who holds its slots now."
      actions={
        <>
          {searchField}
          {poolField}
        </>
      }
    >
      <Summary />
      <Loaded query={paged.query}>
        {({ items }) =>
          items.length === 0 ? (
            empty
          ) : (
            <>
              <Legend boards={items} />
              <div className="boards">
                {items.map((board) => (
                  <BoardCard key={board.name} board={board} />
                ))}
              </div>
            </>
          )
        }
      </Loaded>
      <Pager label="boards" paged={paged} />
    </Page>
  );
}
