import { Component, type ReactNode } from 'react';
import { Failure, Page } from '../components/index.js';

/** Keeps the navigation on screen when a page throws. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  state: { error?: Error } = {};

  static getDerivedStateFromError = (error: Error) => ({ error });

  render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <Page title="This page could not be drawn">
        <Failure error={error} retry={() => location.reload()} />
      </Page>
    );
  }
}
