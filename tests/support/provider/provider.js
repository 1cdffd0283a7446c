// A real OpenID Connect provider on loopback. Its own login page takes any password.
// The file named by the argument gives the client, the signing key, the accounts, any tokens to
// send in place of the true ones, and any status for UserInfo to answer with. It is read for each
// request, so that a test can change them.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import Provider from "oidc-provider";

const read = () => JSON.parse(readFileSync(process.argv[2], "utf8"));
const { issuer } = read();
let builtFor, handle;

function build(key, client) {
  const provider = new Provider(issuer, {
    clients: [client],
    jwks: { keys: [key] },
    cookies: { keys: ["only for tests"] },
    pkce: { required: () => true },
    claims: {
      email: ["email", "email_verified"],
      profile: ["preferred_username"],
      groups: ["groups"],
      unpublished: ["groups"],
    },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...read().accounts[sub] }) }),
  });
  provider.use(async (context, next) => {
    const { userinfo_status } = read();
    if (context.path === "/me" && userinfo_status) return void (context.status = userinfo_status);
    // The library would take either way of sending a secret, where other providers take only one.
    if (context.path === "/token" && context.get("authorization") && client.token_endpoint_auth_method) {
      return void Object.assign(context, { status: 401, body: { error: "invalid_client" } });
    }
    await next();
    const { body } = context;
    // Its pages would fetch a font from another host.
    if (typeof body === "string") context.body = body.replace(/@import url\(.*?\);/g, "");
    if (body?.id_token) for (const name of ["id_token", "access_token"]) body[name] = read()[name] ?? body[name];
    if (body?.scopes_supported) body.scopes_supported = body.scopes_supported.filter((s) => s !== "unpublished");
  });
  return provider.callback();
}

createServer((request, response) => {
  const { key, client } = read();
  const wanted = JSON.stringify([key, client]);
  if (wanted !== builtFor) [builtFor, handle] = [wanted, build(key, client)];
  handle(request, response);
}).listen(new URL(issuer).port, "127.0.0.1");
