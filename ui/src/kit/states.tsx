import { Button, Loader } from '@mantine/core';
import { type Icon, IconAlertTriangle, IconMapQuestion, IconPlugConnectedX } from '@tabler/icons-react';
import { type ReactNode, use } from 'react';
import { Link } from 'wouter';
import { ApiError, isOutage, unavailableSource } from '../api/client';
import { FollowsPreview, shownPreview } from '../api/preview';
import { MAIN } from '../api/sources';
import { useStore } from '../browser/store';
import { CodeBlock } from './code-block';

interface EmptyProps {
  readonly icon: Icon;
  readonly title: string;
  readonly children?: ReactNode;
  readonly actions?: ReactNode;
  readonly role?: 'alert';
}

export function EmptyState({ icon: Glyph, title, children, actions, role }: EmptyProps): ReactNode {
  return (
    <div className="state" role={role}>
      <span className="state-icon">
        <Glyph />
      </span>
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {actions && <div className="state-actions">{actions}</div>}
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div className="state state-loading" role="status" aria-label="Loading">
      <Loader size="sm" color="gray" />
    </div>
  );
}

/** The API's messages mark names with backticks. */
export function Message({ text }: { readonly text: string }): ReactNode {
  return text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part));
}

const TOO_MANY_ACROSS =
  'This needs too many related records from another database at once. Narrow the filter, or ask an administrator, who can save it as a segment or raise the limit.';

/** A source, at the start of a sentence. */
export function sourceWords(name: string): string {
  return name === MAIN ? 'The main database' : `The source \`${name}\``;
}

export function explain(error: Error): string {
  if (!(error instanceof ApiError)) return error.message;
  const source = unavailableSource(error);
  if (source) return `${sourceWords(source)} is not answering.`;
  if (error.problem.limit === 'keysAcross') return TOO_MANY_ACROSS;
  const { detail, hint, request_id: id } = error.problem;
  return [detail, hint, error.status >= 500 && id && `Request \`${id}\`.`].filter(Boolean).join(' ');
}

interface ErrorProps {
  readonly error: Error;
  readonly title?: string;
  readonly onRetry?: () => unknown;
  readonly children?: ReactNode;
}

/** In place of something that could not be loaded. Its children are ways out, for when the request is at fault. */
export function ErrorState({ error, title = 'This could not be loaded', onRetry, children }: ErrorProps): ReactNode {
  const isFinal = error instanceof ApiError && [400, 403, 404].includes(error.status);
  const retry = onRetry && !isFinal && (
    <Button variant="default" onClick={() => onRetry()}>
      Try again
    </Button>
  );
  return (
    <EmptyState
      icon={unavailableSource(error) ? IconPlugConnectedX : IconAlertTriangle}
      title={title}
      role="alert"
      actions={
        <>
          {retry}
          {!isOutage(error) && !unavailableSource(error) && children}
        </>
      }
    >
      <Message text={explain(error)} />
    </EmptyState>
  );
}

/** In place of something that has not come: it is on its way, unless there is an error. */
export function NotLoaded({
  error,
  ...props
}: Omit<ErrorProps, 'error'> & { readonly error: Error | null }): ReactNode {
  return error ? <ErrorState error={error} {...props} /> : <Loading />;
}

/** Inside a form. SQL that would mend the fault is set apart, to be copied. */
export function ErrorNote({ error }: { readonly error: Error | null }): ReactNode {
  if (!error) return null;
  const statements = (error instanceof ApiError && (error.problem.statements as string[] | undefined)) || [];
  const [before = '', after] = statements.length > 0 ? explain(error).split(statements.join(' ')) : [explain(error)];
  return (
    <div className="note" data-tone="red" role="alert">
      <Message text={before} />
      {after !== undefined && (
        <>
          <CodeBlock text={statements.join('\n')} label="the statements" />
          <Message text={after} />
        </>
      )}
    </div>
  );
}

export function NotFound(): ReactNode {
  const role = useStore(shownPreview)?.role;
  if (use(FollowsPreview) && role !== undefined)
    return <EmptyState icon={IconMapQuestion} title={`The role ${role} cannot open this page`} />;
  const home = (
    <Button component={Link} href="/" variant="default">
      Go to Home
    </Button>
  );
  return (
    <EmptyState icon={IconMapQuestion} title="There is no such page" actions={home}>
      The link may be mistyped, or lead to something that your role cannot see.
    </EmptyState>
  );
}
