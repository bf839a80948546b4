version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: libs/protocol/src/generated
    strategy: all
    opt:
      - outputServices=generic-definitions
      - outputJsonMethods=false
      - useExactTypes=false
      - exportCommonSymbols=false
      - removeEnumPrefix=true
      - esModuleInterop=true
      - importSuffix=.js
