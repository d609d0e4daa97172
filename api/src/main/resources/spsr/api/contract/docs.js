// The URL is relative, so that the page works behind a path prefix.
SwaggerUIBundle({ url: "openapi.yaml", dom_id: "#swagger-ui", validatorUrl: null });
