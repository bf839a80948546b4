/** Whose a certificate is. It says so in a URI among its subject alternative names. */
export type Identity = { role: 'control-plane' } | { role: 'board'; board: string };

const CONTROL_PLANE_URI = 'urn:hotseat:control-plane';
const BOARD_URI = 'urn:hotseat:board:';

export const identityUri = (identity: Identity): string =>
  identity.role === 'board' ? BOARD_URI + identity.board : CONTROL_PLANE_URI;

/** From Node's text of the names, which escapes any comma within one. Two identities are none. */
export function identityIn(subjectAltName = ''): Identity | undefined {
  const found = subjectAltName.split(', ').flatMap((name): Identity[] => {
    if (name === `URI:${CONTROL_PLANE_URI}`) return [{ role: 'control-plane' }];
    const prefix = `URI:${BOARD_URI}`;
    return name.startsWith(prefix) ? [{ role: 'board', board: name.slice(prefix.length) }] : [];
  });
  return found.length === 1 ? found[0] : undefined;
}

/** Completes "the certificate is ...". */
export function whose(identity: Identity | undefined): string {
  if (!identity) return "neither the control plane's nor a board's";
  return identity.role === 'board' ? `board ${identity.board}'s` : "the control plane's";
}
