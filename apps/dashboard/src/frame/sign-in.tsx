import { Button, Center, Code, Group, Paper, Stack, Text, TextInput, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useState } from 'react';
import { signIn } from '../api/session.js';
import { Failure } from '../components/index.js';

export function SignIn({ notice }: { notice?: string }) {
  const [token, setToken] = useState('');
  useDocumentTitle('Sign in · Hotseat');
  return (
    <Center component="main" mih="100dvh" p="md">
      <Paper withBorder p="xl" w="100%" maw={420}>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            signIn(token.trim());
          }}
        >
          <Stack>
            <Group gap="sm">
              <img src="/icon.svg" alt="" width={36} height={36} />
              <Title order={1}>Sign in to Hotseat</Title>
            </Group>
            {notice && <Failure error={new Error(notice)} />}
            <TextInput
              label="Token"
              description="An administrator’s or a tenant’s."
              type="password"
              autoComplete="off"
              autoFocus
              required
              withAsterisk={false}
              value={token}
              onChange={(event) => setToken(event.currentTarget.value)}
            />
            <Button type="submit">Sign in</Button>
            <Text size="sm" c="dimmed">
              <Code>hotseat dev</Code> prints a link that signs you in.
            </Text>
          </Stack>
        </form>
      </Paper>
    </Center>
  );
}
