export const ADMIN = { email: 'admin@example.com', password: 'the first password' };

/** A JSON client. A string body is sent as it is, for JSON that `JSON.stringify` cannot write. */
export function client(url, token?) {
  const send =
    (method) =>
    async (path, body?, headers = {}) => {
      const response = await fetch(url + path, {
        method,
        headers: {
          ...(token && { authorization: `Bearer ${token}` }),
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...headers,
        },
        body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      });
      const text = await response.text();
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, body: isJson ? JSON.parse(text) : undefined, text, headers: response.headers };
    };
  return {
    url,
    token,
    get: send('GET'),
    post: send('POST'),
    patch: send('PATCH'),
    put: send('PUT'),
    delete: send('DELETE'),
  };
}

export async function signIn(url, { email, password } = ADMIN) {
  const { body, text } = await client(url).post('/api/auth/tokens', { email, password });
  if (!body?.token) throw new Error(`Could not sign in as ${email}: ${text}`);
  return client(url, body.token);
}
