import type { Agent } from "node:http";
import { BlockList, isIP, type TcpNetConnectOpts } from "node:net";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { IonofocusError } from "../../core/errors.js";

/** The proxy that the environment names for an address, as curl reads it: lower-case names come first. */
export function proxyFor(url: URL, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const setting = (name: string): string => (env[name] || env[name.toUpperCase()] || "").trim();
  const name = url.protocol === "https:" ? "https_proxy" : "http_proxy";
  const text = setting(name);
  const exempt = setting("no_proxy")
    .toLowerCase()
    .split(/[\s,]+/);
  if (!text || exempt.some((entry) => isExempt(url, entry))) return undefined;
  const address = text.includes("://") ? text : `http://${text}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // The value is not shown: it may hold a password.
  throw new IonofocusError({
    code: "usage",
    file: env[name] ? name : name.toUpperCase(),
    found: "this is no address of an HTTP proxy",
    expected: "one like http://proxy.example.org:3128",
    advice: "SOCKS is not supported. Write special characters of a password as %XX.",
  });
}

/** An entry is "*", a domain with its subdomains, an address, or a range such as 10.0.0.0/8; all but a range may have a port. */
function isExempt(url: URL, entry: string): boolean {
  if (entry === "*") return true;
  const host = url.hostname.replace(/^\[|\]$|\.$/g, "");
  if (entry.includes("/")) return isInRange(host, entry);
  const [, name = entry, port] = /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  const domain = name.replace(/^\*?\.|\.$/g, "");
  return host === domain || (domain !== "" && !isIP(host) && host.endsWith(`.${domain}`));
}

function isInRange(host: string, range: string): boolean {
  const [network, bits] = range.split("/");
  const version = isIP(host);
  if (!version || isIP(network) !== version || !/^\d+$/.test(bits) || Number(bits) > (version === 4 ? 32 : 128))
    return false;
  const family = version === 4 ? "ipv4" : "ipv6";
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(host, family);
}

/** HTTPS goes through a tunnel. Plain HTTP does not, as most proxies tunnel only to port 443. */
export function proxyAgent(url: URL, proxy: URL, options: Partial<TcpNetConnectOpts>): Agent {
  return url.protocol === "https:" ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
}
