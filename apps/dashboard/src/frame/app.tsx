import { Button, Container, Stack } from '@mantine/core';
import { ModalsProvider } from '@mantine/modals';
import { Notifications } from '@mantine/notifications';
import { QueryClientProvider } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { IdentityContext } from '../api/identity.js';
import { api, ApiError, useApi } from '../api/index.js';
import { newQueryClient } from '../api/queries.js';
import { signOut, useSession } from '../api/session.js';
import { Loaded } from '../components/index.js';
import { Shell } from './shell.js';
import { SignIn } from './sign-in.js';

const FORBIDDEN = 403;

function Identified() {
  const identity = useApi(['identity'], () => api.GET('/api/v1/identity'), { fixed: true });
  const { data, error } = identity;
  const isAgent =
    data?.role === 'agent' || (error instanceof ApiError && error.status === FORBIDDEN);
  useEffect(() => {
    if (isAgent) signOut('That token is a board’s. Use an administrator’s or a tenant’s.');
  }, [isAgent]);
  if (isAgent) return null;
  if (!data) {
    return (
      <Container component="main" size="xs" py="xl">
        <Stack align="stretch">
          <Loaded query={identity}>{() => null}</Loaded>
          {error && (
            <Button variant="default" onClick={() => signOut()}>
              Sign out
            </Button>
          )}
        </Stack>
      </Container>
    );
  }
  return (
    <IdentityContext value={data}>
      <ModalsProvider>
        <Shell />
      </ModalsProvider>
      <Notifications />
    </IdentityContext>
  );
}

/** Each token has a cache of its own, so nothing that one saw is shown to the next. */
function SignedIn() {
  const [queries] = useState(newQueryClient);
  return (
    <QueryClientProvider client={queries}>
      <Identified />
    </QueryClientProvider>
  );
}

export function App() {
  const { token, notice } = useSession();
  return token === null ? <SignIn notice={notice} /> : <SignedIn key={token} />;
}
