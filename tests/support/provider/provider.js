// A real OpenID Connect provider on loopback. Its own login page takes any password.
// The file named by the argument gives the client, the signing key, the accounts and any ID token to
// send in place of the true one. It is read for each request, so that a test can change them.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const read = () => JSON.parse(readFileSync(process.argv[2], "utf8"));
const { issuer, client } = read();
let signingKey, handle;

function build(key) {
  const provider = new Provider(issuer, {
    clients: [client],
    jwks: { keys: [key] },
    cookies: { keys: ["only for tests"] },
    pkce: { required: () => true },
    claims: { email: ["email", "email_verified"], profile: ["preferred_username"], groups: ["groups"] },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...read().accounts[sub] }) }),
  });
  provider.use(async (context, next) => {
    await next();
    const { body } = context;
    // Its pages would fetch a font from another host.
    if (typeof body === "string") context.body = body.replace(/@import url\(.*?\);/g, "");
    if (body?.id_token) body.id_token = read().id_token ?? body.id_token;
  });
  return provider.callback();
}

createServer((request, response) => {
  const { key } = read();
  if (key.kid !== signingKey) [signingKey, handle] = [key.kid, build(key)];
  handle(request, response);
}).listen(new URL(issuer).port, "127.0.0.1");
