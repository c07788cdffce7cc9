import type { ReactNode } from 'react';
import ReactMarkdown, { type Components } from 'react-markdown';
import remarkGfm from 'remark-gfm';
import { safeAddress } from './addresses';
import { OutsideLink } from './outside-link';

const PLUGINS = [remarkGfm];
const Heading = ({ children }: { readonly children?: ReactNode }): ReactNode => (
  <p>
    <strong>{children}</strong>
  </p>
);

const COMPONENTS: Components = {
  a: ({ href, children }) => <OutsideLink href={href}>{children}</OutsideLink>,
  // Loading an image would tell its host who read the record, and when.
  img: ({ src, alt }) => <OutsideLink href={src}>{alt ? `Image: ${alt}` : 'Image'}</OutsideLink>,
  input: ({ checked }) => (checked ? '☑' : '☐'),
  // A value's headings are not the page's.
  ...Object.fromEntries(['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((name) => [name, Heading])),
};

/** HTML in the text is shown as text. With `plain`, only the words are kept, for one line of a list. */
export function Markdown({ text, plain }: { readonly text: string; readonly plain: boolean }): ReactNode {
  if (plain) {
    return (
      <ReactMarkdown remarkPlugins={PLUGINS} allowedElements={[]} unwrapDisallowed>
        {text}
      </ReactMarkdown>
    );
  }
  return (
    <div className="markdown">
      <ReactMarkdown remarkPlugins={PLUGINS} components={COMPONENTS} urlTransform={safeAddress}>
        {text}
      </ReactMarkdown>
    </div>
  );
}
