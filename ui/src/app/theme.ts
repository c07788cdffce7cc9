import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const FONTS = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';
const INSTANT = { duration: 0 };
const FLOATING = { shadow: 'md', radius: 'md', position: 'bottom-start', offset: 4, transitionProps: INSTANT };

export const theme = createTheme({
  fontFamily: FONTS,
  fontSizes: { xs: '12px', sm: '13px', md: '13px', lg: '15px', xl: '18px' },
  headings: { fontFamily: FONTS, fontWeight: '600' },
  primaryColor: 'iris',
  primaryShade: 6,
  defaultRadius: 6,
  shadows: { md: '0 1px 3px rgb(0 0 0 / 12%), 0 8px 24px rgb(0 0 0 / 12%)' },
  cursorType: 'pointer',
  respectReducedMotion: true,
  colors: {
    iris: [
      '#f1f2fd',
      '#e2e4fa',
      '#c5c8f4',
      '#a8adf0',
      '#9399ec',
      '#6f76dc',
      '#545bd0',
      '#474dbb',
      '#3c41a0',
      '#313583',
    ],
    dark: [
      '#e6e7ea',
      '#c3c5cc',
      '#9a9da8',
      '#70737d',
      '#33353c',
      '#2a2c32',
      '#1e1f24',
      '#16171b',
      '#101114',
      '#0b0b0d',
    ],
  },
  components: {
    ActionIcon: { defaultProps: { variant: 'subtle', color: 'gray' } },
    Button: { defaultProps: { size: 'xs' }, styles: { root: { fontWeight: 500, fontSize: 13 } } },
    Checkbox: { defaultProps: { size: 'xs', radius: 4 }, styles: { label: { fontSize: 13 } } },
    Menu: { defaultProps: { ...FLOATING, withInitialFocusPlaceholder: false } },
    Popover: { defaultProps: { ...FLOATING, trapFocus: true, returnFocus: true } },
    SegmentedControl: { styles: { label: { paddingInline: 10, fontWeight: 500 } } },
    InputWrapper: { styles: { label: { fontWeight: 500 } } },
    Modal: {
      defaultProps: {
        radius: 'md',
        padding: 'lg',
        yOffset: '10vh',
        // The page never scrolls, and the lock would add a style that the content security policy forbids.
        lockScroll: false,
        transitionProps: INSTANT,
        overlayProps: { backgroundOpacity: 0.35 },
        closeButtonProps: { 'aria-label': 'Close' },
      },
      styles: { title: { fontWeight: 600, fontSize: 15 } },
    },
  },
});

const OURS = {
  '--mantine-color-text': 'var(--text)',
  '--mantine-color-dimmed': 'var(--dim)',
  '--mantine-color-placeholder': 'var(--dim)',
  '--mantine-color-error': 'var(--red)',
  '--mantine-color-default-border': 'var(--line-strong)',
};

export const variables: CSSVariablesResolver = () => ({ variables: {}, light: OURS, dark: OURS });
