const TYPESCRIPT_BY_JS_NAME = { '.js': ['.ts', '.js'] };

/** Our files import each other by their compiled names. Unlike those of a `moduleNameMapper`, these answers are cached. */
module.exports = (request, options) =>
  options.defaultResolver(
    request,
    options.basedir.includes('node_modules') ? options : { ...options, extensionAlias: TYPESCRIPT_BY_JS_NAME },
  );
