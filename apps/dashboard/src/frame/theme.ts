import { createTheme, type CSSVariablesResolver } from '@mantine/core';

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'md',
  respectReducedMotion: true,
  colors: {
    dark: [
      '#dfe2e8',
      '#c0c5cf',
      '#a3a9b6',
      '#6b7280',
      '#3a404c',
      '#2f343f',
      '#262a33',
      '#1c1f26',
      '#14161b',
      '#0e1014',
    ],
  },
  headings: {
    fontWeight: '650',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1.05rem' }, h3: { fontSize: '0.9rem' } },
  },
  components: {
    Modal: { defaultProps: { centered: true, closeButtonProps: { 'aria-label': 'Close' } } },
    // Each is a <header>, which would count as a second banner of the page.
    ModalHeader: { defaultProps: { role: 'none' } },
    DrawerHeader: { defaultProps: { role: 'none' } },
  },
});

/** Some of Mantine's colours fall short of the 4.5 to 1 that WCAG asks of text. */
export const contrastVariables: CSSVariablesResolver = () => ({
  variables: { '--mantine-color-red-filled': '#c92a2a' },
  light: {
    '--mantine-color-dimmed': '#5a626d',
    '--mantine-color-placeholder': '#6b7280',
    '--mantine-color-error': '#c92a2a',
    '--mantine-color-red-filled': '#c92a2a',
    '--mantine-color-red-text': '#c92a2a',
    '--mantine-color-red-light-color': '#a51d1d',
    '--mantine-color-orange-light-color': '#9a3407',
    '--mantine-color-yellow-light-color': '#7a4a00',
    '--mantine-color-green-light-color': '#1b6329',
    '--mantine-color-teal-light-color': '#066147',
  },
  dark: {
    '--mantine-color-placeholder': '#959ca9',
    '--mantine-color-error': '#ff8787',
    '--mantine-color-red-filled': '#c92a2a',
    '--mantine-color-anchor': '#91a7ff',
  },
});
