import { Anchor, type AnchorProps } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';

interface Props extends AnchorProps {
  to: string;
  query?: Record<string, string>;
  title?: string;
  children: ReactNode;
}

/** A link to another page, in the size of the text around it. */
export function TextLink({ to, query, ...anchor }: Props) {
  const search = new URLSearchParams(query).toString();
  return <Anchor component={Link} to={{ pathname: to, search }} fz="inherit" {...anchor} />;
}
