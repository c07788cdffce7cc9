import { Component, type ReactNode } from 'react';
import { ErrorState } from './states';

export class ErrorBoundary extends Component<{ readonly children: ReactNode }, { readonly error?: Error }> {
  override state: { readonly error?: Error } = {};

  static getDerivedStateFromError(error: unknown): { error: Error } {
    return { error: error instanceof Error ? error : new Error(String(error)) };
  }

  override render(): ReactNode {
    const { error } = this.state;
    // A reload also mends the commonest cause: a screen's file that an upgrade has replaced.
    return error ? (
      <ErrorState error={error} title="Something went wrong" onRetry={() => location.reload()} />
    ) : (
      this.props.children
    );
  }
}
