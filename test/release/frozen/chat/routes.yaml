server:
  transport: ${TRANSPORT:-fast}
jwt:
  secret: ${JWT_SECRET:-fixture-only-secret-of-at-least-32-bytes}
  cookie: token
emit: { openapi: false, client: false }

routes:
  GET /chat/:room: ./src/chat#headcount
  WS /chat/:room:
    name: chat
    use: [./src/chat#lookUpRoom]
    maxBody: 1kb
    handler: ./src/chat#join
  WS /sum: ./src/sum#sum
  POST /echo: ./src/sum#echo
