import { ActionIcon, Anchor, AppShell, Burger, Button, Group, NavLink, Text } from '@mantine/core';
import { useComputedColorScheme, useMantineColorScheme } from '@mantine/core';
import { useDidUpdate, useDisclosure } from '@mantine/hooks';
import { IconMoon, IconSun } from '@tabler/icons-react';
import { useRef } from 'react';
import { NavLink as RouterLink, useLocation } from 'react-router';
import { useIdentity } from '../api/index.js';
import { useLiveUpdates } from '../api/live.js';
import { signOut } from '../api/session.js';
import { StateBadge } from '../components/index.js';
import { ErrorBoundary } from './error-boundary.js';
import { PageRoutes, usePages } from './routes.js';

function ThemeSwitch() {
  // Otherwise Mantine adds a style element to stop transitions, which the page's policy refuses.
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  const Icon = other === 'dark' ? IconMoon : IconSun;
  return (
    <ActionIcon
      variant="default"
      size={30}
      aria-label={`Use the ${other} theme`}
      onClick={() => setColorScheme(other)}
    >
      <Icon aria-hidden size={16} />
    </ActionIcon>
  );
}

function LiveIndicator() {
  return (
    <Group role="status" aria-label="Connection">
      <StateBadge state={useLiveUpdates()} />
    </Group>
  );
}

export function Shell() {
  const { holder } = useIdentity();
  const pages = usePages();
  const { pathname } = useLocation();
  const [menuOpen, menu] = useDisclosure();
  const main = useRef<HTMLElement>(null);
  // As a page load would, so that Tab and screen readers go on from the new page.
  useDidUpdate(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [pathname]);
  return (
    <AppShell
      header={{ height: 52 }}
      navbar={{ width: 176, breakpoint: 'sm', collapsed: { mobile: !menuOpen } }}
      padding="lg"
    >
      <AppShell.Header>
        <Anchor className="skip-link" href="#main">
          Skip to the content
        </Anchor>
        <Group h="100%" px="md" gap="xs" wrap="nowrap">
          <Burger
            opened={menuOpen}
            onClick={menu.toggle}
            hiddenFrom="sm"
            size="sm"
            aria-label="Menu"
            aria-expanded={menuOpen}
          />
          <img src="/icon.svg" alt="" width={26} height={26} />
          <Text fw={700} size="lg" visibleFrom="xs">
            Hotseat
          </Text>
          <Group ml="auto" gap="sm" wrap="nowrap">
            <LiveIndicator />
            <Text size="sm" c="dimmed" truncate maw={200} visibleFrom="xs">
              {holder ?? 'Administrator'}
            </Text>
            <ThemeSwitch />
            <Button variant="default" size="xs" onClick={() => signOut()}>
              Sign out
            </Button>
          </Group>
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p="xs" aria-label="Pages">
        {pages.map(({ path, label, Icon }) => (
          <NavLink
            key={path}
            component={RouterLink}
            to={path}
            label={label}
            leftSection={<Icon aria-hidden size={18} stroke={1.6} />}
            bdrs="md"
            onClick={menu.close}
          />
        ))}
      </AppShell.Navbar>
      <AppShell.Main id="main" ref={main} tabIndex={-1}>
        <ErrorBoundary key={pathname}>
          <PageRoutes />
        </ErrorBoundary>
      </AppShell.Main>
    </AppShell>
  );
}
