routes:
  GET /: { ../src/trail#say: tax }
