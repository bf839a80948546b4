import { SimpleGrid, Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** Names with their values, in as many columns as fit. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }) {
  return (
    <SimpleGrid component="dl" minColWidth={160} m={0} spacing="md" verticalSpacing="sm">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <Text component="dt" size="xs" c="dimmed">
            {name}
          </Text>
          <Text component="dd" size="sm" style={{ overflowWrap: 'anywhere' }}>
            {value ?? '–'}
          </Text>
        </div>
      ))}
    </SimpleGrid>
  );
}
