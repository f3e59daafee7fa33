from remezon.cli import main

raise SystemExit(main())
