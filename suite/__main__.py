from powerheur._cli import main

raise SystemExit(main())
