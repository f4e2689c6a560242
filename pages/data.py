from efficiency.ui import downloads, router

view = router.enter()
downloads.form()
