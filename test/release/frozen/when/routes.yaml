emit: { openapi: false, client: false, urls: false }

routes:
  GET /host:
    - { when: { host: [a.test, b.test] }, handler: { ./src/reply#say: named host } }
    - { when: { host: "*.c.test" }, handler: { ./src/reply#say: subdomain } }
    - { when: { host: "${FIXTURE_HOST:-d.test}" }, handler: { ./src/reply#say: from a variable } }
  GET /header:
    - { when: { header: { X-Version: [2, 3] } }, handler: { ./src/reply#say: new } }
    - { when: { header: x-version }, handler: { ./src/reply#say: old } }
  GET /query:
    - { when: { query: { format: csv, full } }, handler: { ./src/reply#say: full csv } }
    - { when: { not: { query: { format: csv } } }, handler: { ./src/reply#say: not csv } }
  POST /import:
    - { when: { contentType: text/* }, handler: { ./src/reply#say: text } }
    - { when: { contentType: application/json }, handler: { ./src/reply#say: json } }
  GET /either:
    when:
      any:
        - query: a
        - { query: b, header: x-b }
    handler: { ./src/reply#say: either }
  GET /predicate:
    - { when: ./src/reply#isBeta, handler: { ./src/reply#say: beta } }
    - { when: { ./src/reply#hasCookie: seen }, handler: { ./src/reply#say: seen } }
  # More conditions win, wherever they stand.
  GET /rank/:a: { ./src/reply#say: none }
  GET /rank/:b: { when: { query: x }, handler: { ./src/reply#say: one } }
  GET /rank/:c: { when: { query: [x, y] }, handler: { ./src/reply#say: two } }
  /internal:
    when: { host: admin.test }
    routes:
      GET /: { ./src/reply#say: internal }
