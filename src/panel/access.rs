//! Who may look, and who may operate.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderMap, HeaderName, HeaderValue};
use axum::http::{Method, StatusCode, uri::Authority};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use subtle::ConstantTimeEq;

use super::Error;
use crate::source::Problem;

const SHORTEST_TOKEN: usize = 16;
const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'";

pub struct Access {
    /// To view, and to operate. Only a listener on loopback may have none.
    pub tokens: Option<[String; 2]>,
    /// Cookies are shared by all the ports of a host, so each bench names its own.
    cookie: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Viewer,
    Operator,
}

impl Access {
    /// `given` are the user's own tokens, to view and to operate. Those that are needed and missing are made up.
    pub fn new(address: SocketAddr, given: [Option<String>; 2]) -> Result<Self, Problem> {
        let cookie = format!("tripbench{}", address.port());
        if address.ip().is_loopback() && given == [None, None] {
            return Ok(Self { tokens: None, cookie });
        }
        let [view, operate] = given.map(|token| token.map_or_else(random_token, Ok));
        let tokens = [view?, operate?];
        let is_fit = |token: &String| {
            token.len() >= SHORTEST_TOKEN && token.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
        };
        if !tokens.iter().all(is_fit) || tokens[0] == tokens[1] {
            return Err(Problem::new("these tokens will not do")
                .remedy(format!("use two different ones, of at least {SHORTEST_TOKEN} letters, digits, - and _")));
        }
        Ok(Self { tokens: Some(tokens), cookie })
    }

    fn role_of(&self, token: &str) -> Option<Role> {
        let [view, operate] = self.tokens.as_ref()?.each_ref().map(|own| own.as_bytes().ct_eq(token.as_bytes()).into());
        [(operate, Role::Operator), (view, Role::Viewer)].into_iter().find_map(|(is, role)| bool::then_some(is, role))
    }

    fn admit(&self, method: &Method, headers: &HeaderMap) -> Result<Role, Error> {
        let text = |name: HeaderName| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let forbid = |why: &str| Err(Error(StatusCode::FORBIDDEN, why.into()));
        let host = text(header::HOST).unwrap_or_default();
        let role = if self.tokens.is_some() {
            let bearer = text(header::AUTHORIZATION).and_then(|value| value.strip_prefix("Bearer "));
            let mut cookies =
                text(header::COOKIE).unwrap_or_default().split(';').filter_map(|it| it.trim().split_once('='));
            let token = bearer.or(cookies.find_map(|(name, value)| (name == self.cookie).then_some(value)));
            let unknown =
                || Error(StatusCode::UNAUTHORIZED, "this needs a token: open the address that `serve` printed".into());
            token.and_then(|token| self.role_of(token)).ok_or_else(unknown)?
        } else if names_loopback(host) {
            Role::Operator
        } else {
            // Another site can point its own name at 127.0.0.1, and would then count as the same origin.
            return forbid("without a token, the bench answers only to localhost");
        };
        let is_foreign = text(header::ORIGIN)
            .is_some_and(|origin| origin.split_once("://").map(|it| it.1) != Some(host))
            || text(HeaderName::from_static("sec-fetch-site"))
                .is_some_and(|site| !["same-origin", "none"].contains(&site));
        match (method.is_safe(), role) {
            (true, _) => Ok(role),
            (false, _) if is_foreign => forbid("a page of another origin may not operate the bench"),
            (false, Role::Viewer) => forbid("this token is for viewing only"),
            (false, Role::Operator) => Ok(role),
        }
    }

    /// Trades the token in `/?token=…` for a cookie, so that it does not stay in the address bar.
    fn sign_in(&self, request: &Request) -> Option<Response> {
        let token = request.uri().query().filter(|_| request.uri().path() == "/")?.strip_prefix("token=")?;
        self.role_of(token)?;
        let cookie = format!("{}={token}; HttpOnly; SameSite=Lax; Path=/", self.cookie);
        Some(([(header::SET_COOKIE, cookie)], Redirect::to("/")).into_response())
    }
}

fn names_loopback(host: &str) -> bool {
    let is_loopback = |name: &str| {
        name.eq_ignore_ascii_case("localhost")
            || name.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    };
    host.parse::<Authority>().is_ok_and(|authority| is_loopback(authority.host()))
}

fn random_token() -> Result<String, Problem> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| Problem::new(format!("cannot make up a token: {error}")))?;
    Ok(format!("{:032x}", u128::from_ne_bytes(bytes)))
}

pub async fn guard(State(access): State<Arc<Access>>, mut request: Request, next: Next) -> Response {
    let mut response = match (access.sign_in(&request), access.admit(request.method(), request.headers())) {
        (Some(signed_in), _) => signed_in,
        (None, Err(error)) => error.into_response(),
        (None, Ok(role)) => {
            request.extensions_mut().insert(role);
            next.run(request).await
        }
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_address_but_loopback_gets_two_tokens_of_its_own() {
        let tokens = |address: &str| Access::new(address.parse().unwrap(), [None, None]).unwrap().tokens;
        assert_eq!([tokens("127.0.0.1:80"), tokens("[::1]:80")], [None, None]);
        assert!(tokens("0.0.0.0:80").is_some() && tokens("[::]:80").is_some());
        assert_ne!(tokens("0.0.0.0:80"), tokens("0.0.0.0:80"));
    }

    #[test]
    fn a_short_token_or_one_token_for_both_is_refused() {
        let long = Some("a".repeat(20));
        for given in [[Some("secret".into()), None], [long.clone(), long], [None, Some(String::new())]] {
            assert!(Access::new("127.0.0.1:80".parse().unwrap(), given).is_err());
        }
    }
}
