import { Component, lazy, type ReactNode, Suspense } from 'react';
import { type Format, parseExactJson } from '../../../src/ui-contract';
import { addressOf } from './addresses';
import { countryName } from './countries';
import { isQuickToParse } from './markdown-cost';
import { OutsideLink } from './outside-link';
import { prettyJson } from './pretty-json';
import './values.css';

const Markdown = lazy(async () => ({ default: (await import('./markdown')).Markdown }));

/** Characters of Markdown that are parsed for a line of a list. */
const LONGEST_LINE = 300;

/** Shows the text as it is while the library loads, and if that fails or the text nests too deeply for it. */
class OrText extends Component<{ readonly text: string; readonly children: ReactNode }, { readonly failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override render(): ReactNode {
    const { text, children } = this.props;
    return this.state.failed ? text : <Suspense fallback={text}>{children}</Suspense>;
  }
}

function indented(json: string): string {
  try {
    return prettyJson(parseExactJson(json));
  } catch {
    return json;
  }
}

interface Props {
  readonly text: string;
  readonly format: Format;
  readonly whole?: boolean;
  readonly inLink?: boolean;
}

/** Text under its format. A value that is not what the format says is shown as it is. */
export function FormattedText({ text, format, whole = false, inLink }: Props): ReactNode {
  switch (format.kind) {
    case 'country':
      return <span title={text}>{countryName(text)}</span>;
    case 'code':
      return whole ? (
        <pre className="source-code" tabIndex={0}>
          {format.language === 'json' ? indented(text) : text}
        </pre>
      ) : (
        <code>{text}</code>
      );
    case 'markdown': {
      const part = whole ? text : text.slice(0, LONGEST_LINE);
      if (!isQuickToParse(part)) return part;
      return (
        <OrText text={part}>
          <Markdown text={part} plain={!whole} />
        </OrText>
      );
    }
    default:
      return <OutsideLink href={inLink ? undefined : addressOf(text, format.kind)}>{text}</OutsideLink>;
  }
}
