import { Code, Paper } from '@mantine/core';
import { api, usePaged } from '../../api/index.js';
import { Empty, Loaded, Page, Pager } from '../../components/index.js';
import { Decisions } from './decisions.js';
import { PoolCard } from './pool-card.js';

const NO_POOLS = (
  <Paper withBorder>
    <Empty title="No pool is scaled">
      A pool without settings is left alone. Give one some with{' '}
      <Code>hotseat pool set default --max 3</Code>.
    </Empty>
  </Paper>
);

export function AutoscalerPage() {
  const pools = usePaged(['pools'], (pageToken) =>
    api.GET('/api/v1/pools', { params: { query: { pageToken, pageSize: 5 } } }),
  );
  return (
    <Page
      title="Autoscaler"
      description="It keeps slots free for urgent work, adds boards when jobs wait, and removes idle ones."
    >
      <Loaded query={pools.query}>
        {({ items }) =>
          items.length === 0
            ? NO_POOLS
            : items.map((pool) => <PoolCard key={pool.name} pool={pool} />)
        }
      </Loaded>
      <Pager label="pools" paged={pools} />
      <Decisions />
    </Page>
  );
}
